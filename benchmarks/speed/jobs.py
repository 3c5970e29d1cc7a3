"""Whole processes: the first run, start-up, two workers against one, overhead and memory.

    python -m benchmarks.speed.jobs [start-up] [workers] [memory]

It takes about five minutes, on two or more idle cores (Unix).
Run it from an ordinary install: without byte-code files every process starts slower.
"""

import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks.common import machine, print_table

EPSTUNE = [sys.executable, "-m", "studies"]
SOLVE = [*EPSTUNE, "solve", "dtlz2", "-k", "3"]
TUNE = [*EPSTUNE, "tune", "dtlz2", "-k", "3"]
PYMOO = """
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem
result = minimize(get_problem("dtlz2", n_var=12, n_obj=3), NSGA2(100), ("n_gen", 500), seed=1)
print(HV(ref_point=[1.1] * 3)(result.F) / 1.1**3)
"""


def timed(*commands: list[str], **environment: str) -> tuple[float, float]:
    """Run the commands at once: the seconds until all end, and the greatest peak of memory."""
    started, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    for process in [subprocess.Popen(c, env=os.environ | environment, **quiet) for c in commands]:
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {' '.join(process.args)}")
        peak = max(peak, usage.ru_maxrss)
    return time.perf_counter() - started, peak


def tuning(folder: Path, tuner: str, budget: int, jobs: int, *more: str) -> list[str]:
    """A job in a new store, whose path is the command's last word."""
    sizes = ["--budget", str(budget), "--jobs", str(jobs), "--test-runs", "2", *more]
    return [*TUNE, "--tuner", tuner, *sizes, "--out", tempfile.mkdtemp(dir=folder)]


def outside_runs(command: list[str]) -> tuple[float, float]:
    """A job's seconds, and those of them that it did not spend inside a run."""
    whole, _ = timed(command)
    with closing(sqlite3.connect(Path(command[-1], "store.sqlite"))) as store:
        return whole, whole - store.execute("SELECT sum(seconds) FROM runs").fetchone()[0]


def start_up(folder: Path) -> Iterator[list[str]]:
    for name, command in ("solve", SOLVE), ("tune", TUNE):
        cache = tempfile.mkdtemp(dir=folder)
        cold, warm = (timed(command, NUMBA_CACHE_DIR=cache)[0] for _ in range(2))
        label = f"`{name}` after install, less the same again: the time to compile"
        yield [label, f"{cold:.1f} s - {warm:.1f} s = {cold - warm:.1f} s"]
    timed(SOLVE)  # fills the usual cache

    turns = [(timed(SOLVE)[0], timed([sys.executable, "-c", PYMOO])[0]) for _ in range(3)]
    ours, theirs = map(statistics.median, zip(*turns, strict=True))
    yield ["pymoo script over warm `solve`", f"{theirs:.2f} s / {ours:.2f} s = {theirs / ours:.1f}"]


def workers(folder: Path) -> Iterator[list[str]]:
    """A job of 200 runs has the same start-up and report as one of 3,000: the rest is search."""
    for tuner in ("evoca", "evoca-race"):
        times = []
        for budget in (200, 3000):
            alone, outside = outside_runs(tuning(folder, tuner, budget, 1))
            shared, _ = timed(tuning(folder, tuner, budget, 2))
            pair, _ = timed(*(tuning(folder, tuner, budget, 1) for _ in range(2)))
            times.append([alone, outside, shared, pair])
        alone, outside, shared, pair = (long - short for short, long in zip(*times, strict=True))
        yield [f"`{tuner}`, dispatch and store, share of the search", f"{outside / alone:.1%}"]
        yield [
            f"`{tuner}`, gain of `--jobs 2` over that of two processes",
            f"{pair / shared / 2:.0%} in the search, "
            f"{times[1][3] / times[1][2] / 2:.0%} with start-up and report",
        ]


def memory(folder: Path) -> Iterator[list[str]]:
    small, large = (
        timed(tuning(folder, "evoca-race", budget, 1, "--generations", "30"))[1]
        for budget in (1000, 10_000)
    )
    yield ["peak memory, 10,000 runs over 1,000 (30 generations each)", f"{large / small:.2f}"]


PARTS = {"start-up": start_up, "workers": workers, "memory": memory}

if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        rows = (row for name in sys.argv[1:] or PARTS for row in PARTS[name](Path(scratch)))
        print_table(["what", "measured"], rows)
