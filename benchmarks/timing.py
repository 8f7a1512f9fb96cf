"""Timing that every benchmark shares. Speeds are quoted only as ratios within one run."""

import sys
import time
from collections.abc import Callable


def clear_caches() -> None:
    """Make the package forget every via that it has seen."""
    for name, module in list(sys.modules.items()):
        if name.startswith("viacourse."):
            for function in list(vars(module).values()):
                if hasattr(function, "cache_clear"):
                    function.cache_clear()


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
