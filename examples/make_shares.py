"""Write shares.csv: an invented log of accounts that share links, in which two rings are hidden.

The accounts 101 to 112 share the same six obscure links, at any time. The accounts 201 to 210 share
four of the most popular links, each within one minute. Both also share links like everyone else.
"""

import random
from datetime import datetime, timedelta
from pathlib import Path

ACCOUNTS, LINKS = 300, 150
START, WEEK = datetime(2025, 3, 3), 7 * 24 * 3600
SPAMMERS, OBSCURE_LINKS = range(101, 113), range(141, 147)
BOOSTERS, POPULAR_LINKS = range(201, 211), range(1, 5)


def shares(rng):
    """Each is an account, a link and a number of seconds."""
    links = range(1, LINKS + 1)
    popularity = [1 / link for link in links]
    for account in range(1, ACCOUNTS + 1):
        for link in rng.choices(links, popularity, k=rng.randint(1, 7)):
            yield account, link, rng.randrange(WEEK)
    for link in OBSCURE_LINKS:
        yield from ((each, link, rng.randrange(WEEK)) for each in SPAMMERS if rng.random() < 0.85)
    for link in POPULAR_LINKS:
        start = rng.randrange(WEEK)
        yield from ((each, link, start + rng.randrange(50)) for each in BOOSTERS)


if __name__ == "__main__":
    rows = [
        f"u{account},link{link},{START + timedelta(seconds=seconds)}\n"
        for account, link, seconds in sorted(shares(random.Random(1)), key=lambda row: row[2])
    ]
    Path(__file__).with_name("shares.csv").write_text("".join(["account,link,time\n", *rows]))
