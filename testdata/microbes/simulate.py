"""Writes the simulated study of this folder, in which the outcome follows the genus Genus07."""

from pathlib import Path

import numpy as np

SAMPLES, FEATURES, IN_GENUS, IN_FAMILY = 100, 96, 6, 24
random = np.random.default_rng(1)
folder = Path(__file__).parent
otus = [f"otu{j + 1:02}" for j in range(FEATURES)]
abundance = random.normal(size=(SAMPLES, FEATURES))
counts = random.poisson(20 * np.exp(abundance))
outcome = 0.4 * abundance[:, 6 * IN_GENUS : 7 * IN_GENUS].sum(axis=1) + random.normal(size=SAMPLES)

tables = {
    "counts.csv": [["id", *otus], *([f"s{i + 1:03}", *row] for i, row in enumerate(counts))],
    "y.csv": [["id", "y"], *([f"s{i + 1:03}", f"{y:.3f}"] for i, y in enumerate(outcome))],
    "taxonomy.csv": [
        ["otu", "family", "genus"],
        *([otu, f"Family{j // IN_FAMILY + 1}", f"Genus{j // IN_GENUS + 1:02}"] for j, otu in enumerate(otus)),
    ],
}
for name, rows in tables.items():
    (folder / name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
