"""Write genes.csv: the invented activity of 40 genes in 12 samples, with three hidden modules."""

import random
from pathlib import Path

SAMPLES = 12
MODULES = {"heat": 8, "ribo": 6, "iron": 4}  # the genes of a module follow one pattern
OTHER_GENES = 22
MISSING_SHARE = 0.01


def rows(rng):
    def pattern():
        return [rng.gauss(0, 1.5) for _ in range(SAMPLES)]

    def measured(levels):
        base = rng.uniform(6, 11)
        values = [f"{base + level + rng.gauss(0, 0.45):.2f}" for level in levels]
        return ["NA" if rng.random() < MISSING_SHARE else value for value in values]

    for module, size in MODULES.items():
        levels = pattern()
        yield from ([f"{module}{gene + 1}", *measured(levels)] for gene in range(size))
    yield from ([f"orf{gene + 1}", *measured(pattern())] for gene in range(OTHER_GENES))


if __name__ == "__main__":
    header = ["gene", *(f"sample{sample + 1}" for sample in range(SAMPLES))]
    lines = (",".join(row) + "\n" for row in [header, *sorted(rows(random.Random(1)))])
    Path(__file__).with_name("genes.csv").write_text("".join(lines))
