"""python dev.py train [MARKETS [EPOCHS [FILE]]]"""

import os

# The jobs already use every core. NumPy reads this when it is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
from functools import partial
from pathlib import Path

import numpy as np

from engine.core.parallel import allow_processes, parallel_map
from engine.core.progress import SILENT
from engine.models.recommended.lives.network import WEIGHTS
from engine.models.recommended.training.examples import Examples, examples

MARKETS, EPOCHS, SEED = 300_000, 10, 0
_MARKETS_A_JOB = 2_000


def simulated(markets: int) -> Examples:
    allow_processes()
    markets_a_job = min(markets, _MARKETS_A_JOB)
    seeds = [[SEED, job] for job in range(markets // markets_a_job)]
    print(f"Simulating {len(seeds) * markets_a_job:,} markets", flush=True)
    parts = parallel_map(partial(examples, markets_a_job), seeds, SILENT, "Simulating")
    return Examples(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def main(markets: int = MARKETS, epochs: int = EPOCHS, path: Path = WEIGHTS) -> None:
    from engine.models.recommended.training.learning import train

    np.savez_compressed(path, allow_pickle=False, **train(simulated(markets), epochs, SEED))


if __name__ == "__main__":
    main(*(kind(text) for kind, text in zip((int, int, Path), sys.argv[1:], strict=False)))
