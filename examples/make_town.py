"""Write town.edges: invented friendships in five districts, each with clubs that share members.

town-clubs.gmt lists those clubs.
"""

import itertools
import random
from pathlib import Path

from make_clubs import ANIMALS, COLOURS

MORE_COLOURS = ["clay", "fern", "grey", "ink", "lime", "mint", "moss", "plum", "red", "sand"]
MORE_ANIMALS = ["bee", "crow", "deer", "dove", "elk", "frog", "mole", "newt", "seal", "swan"]
DISTRICTS = [[22, 12, 9, 7, 6, 5, 4], [17, 10, 8, 6, 5, 4], [14, 9, 7, 5, 4], [12, 8, 5, 4], [9, 6]]
LONE_CLUBS = [7, 5, 5, 4, 4, 3, 3]


def friendships_and_clubs(rng):
    kinds = itertools.product(COLOURS + MORE_COLOURS, ANIMALS + MORE_ANIMALS)
    names = [f"{colour}-{animal}" for colour, animal in kinds]
    rng.shuffle(names)
    pairs, town, all_clubs = set(), [], []

    def club(size, density, shared=()):
        members = [*shared, *(names.pop() for _ in range(size - len(shared)))]
        pairs.update(pair for pair in itertools.combinations(members, 2) if rng.random() < density)
        all_clubs.append(members)
        return members

    def acquaint(people, count):
        pairs.update(tuple(rng.sample(people, 2)) for _ in range(count))

    for sizes in DISTRICTS:
        clubs = [club(sizes[0], 0.85)]
        for size in sizes[1:]:
            shared = rng.sample(rng.choice(clubs), rng.randint(0, size // 4))
            clubs.append(club(size, 0.9, shared))
        district = sorted({*itertools.chain(*clubs)})
        acquaint(district, len(district) // 3)
        town += district
    acquaint(town + [names.pop() for _ in range(60)], 25)
    for size in LONE_CLUBS:
        club(size, 0.95)
    return sorted({tuple(sorted(pair)) for pair in pairs}), all_clubs


if __name__ == "__main__":
    friendships, clubs = friendships_and_clubs(random.Random(7))
    lines = [f"{one} {other}\n" for one, other in friendships]
    header = "# Invented friendships, written by make_town.py\n"
    Path(__file__).with_name("town.edges").write_text(header + "".join(lines))
    rows = ([f"{members[-1]}'s club", "invented", *members] for members in clubs)
    Path(__file__).with_name("town-clubs.gmt").write_text(
        "".join("\t".join(r) + "\n" for r in rows)
    )
