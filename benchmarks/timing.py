"""Timing that every benchmark shares. Speeds are quoted only as ratios within one run."""

import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 5, shortest: float = 0.1) -> float:
    """Processor time of one call of ``work``: the best of ``repeats`` batches of at least ``shortest`` seconds."""
    best = float("inf")
    for _ in range(repeats):
        calls, start = 0, time.process_time()
        while (elapsed := time.process_time() - start) < shortest or not calls:
            work()
            calls += 1
        best = min(best, elapsed / calls)
    return best
