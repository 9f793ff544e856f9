"""Write clubs.edges: an invented town of animals, with four close clubs among loose friendships."""

import itertools
import random
from pathlib import Path

COLOURS = ["amber", "ash", "blue", "coral", "gold", "jade", "rust", "snow"]
ANIMALS = ["badger", "crane", "fox", "hare", "heron", "lynx", "otter", "owl", "stoat", "wren"]
CLUB_SIZES = [13, 11, 9, 8]


def friendships(rng):
    names = [f"{colour}-{animal}" for colour in COLOURS for animal in ANIMALS]
    pairs = {pair for pair in itertools.combinations(names, 2) if rng.random() < 0.04}
    for size in CLUB_SIZES:
        club = sorted(rng.sample(names, size))
        pairs |= {pair for pair in itertools.combinations(club, 2) if rng.random() < 0.9}
    return sorted(pairs)


if __name__ == "__main__":
    lines = [f"{one} {other}\n" for one, other in friendships(random.Random(7))]
    header = "# Invented friendships, written by make_clubs.py\n"
    Path(__file__).with_name("clubs.edges").write_text(header + "".join(lines))
