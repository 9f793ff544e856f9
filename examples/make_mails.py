"""Write mails.csv: the invented mails of 18 people in three teams, with a row for each mail."""

import random
from pathlib import Path

TEAMS = {"dev": 7, "ops": 6, "law": 5}
MAILS = 700
SHARE_WITHIN_A_TEAM = 0.7


def mails(rng):
    teams = [[f"{team}{i + 1}" for i in range(size)] for team, size in TEAMS.items()]
    everyone = [person for team in teams for person in team]
    for _ in range(MAILS):
        among = rng.choice(teams) if rng.random() < SHARE_WITHIN_A_TEAM else everyone
        yield ",".join(rng.sample(among, 2)) + "\n"


if __name__ == "__main__":
    lines = ["from,to\n", *mails(random.Random(1))]
    Path(__file__).with_name("mails.csv").write_text("".join(lines))
