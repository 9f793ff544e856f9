"""Write loans.csv: the invented loans of a library, among whose readers are three book clubs."""

import random
from pathlib import Path

READERS, BOOKS = 60, 80  # both are numbered from 1
CLUBS = (range(1, 9), range(21, 27), range(41, 46))
BOOKS_OF_A_CLUB, BOOKS_OF_A_READER = 6, 3


def loans(rng):
    books = range(1, BOOKS + 1)
    for club in CLUBS:
        chosen = rng.sample(books, BOOKS_OF_A_CLUB)
        yield from ((reader, book) for reader in club for book in chosen if rng.random() < 0.9)
    for reader in range(1, READERS + 1):
        yield from ((reader, book) for book in rng.sample(books, BOOKS_OF_A_READER))


if __name__ == "__main__":
    rng = random.Random(1)
    rows = [f"{reader},{book}\n" for reader, book in loans(rng)]
    rng.shuffle(rows)
    Path(__file__).with_name("loans.csv").write_text("".join(["reader,book\n", *rows]))
