"""Compare evoca-race with EVOCA, Optuna, random search, irace and SMAC3.

    python benchmarks/tuners.py quality --out runs/tuners   # ten tasks, ten repeats
    python benchmarks/tuners.py workers                     # the sizes of the tuners' batches
    python benchmarks/tuners.py time                        # the tuners' own time a run

Each prints Markdown. Every (contestant, task, repeat) is kept as a file under --out, so a stopped
benchmark goes on where it was; delete a contestant's folder after changing it.
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from math import ceil, log1p
from pathlib import Path
from random import Random
from statistics import median

from threadpoolctl import threadpool_limits
from tuners_peers import CONTESTANTS, run_tuner, winner
from tuners_tables import Scores, markdown, quality_report
from tuners_tasks import BRANCHES, TASKS, Config, Task

from tuning import Space
from tuning.tuners import TUNERS, make_tuner


def cached_score(path: Path, task: Task, search: Callable[[], Config]) -> float:
    """The test score of a search's winner, from its file if the search has been run."""
    if not path.exists():
        start = sum(os.times()[:4])
        config = search()
        record = {"config": config, "score": task.score(config)}
        record["cpu_seconds"] = sum(os.times()[:4]) - start
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        unfinished.write_text(json.dumps(record))
        unfinished.replace(path)
        print("wrote", path, file=sys.stderr)
    return json.loads(path.read_text())["score"]


def quality(arguments: argparse.Namespace) -> str:
    """Every contestant on every task, with the same space and budget."""
    scores: Scores = {}
    seeds = range(1, arguments.repeats + 1)
    for seed, name, contestant in product(seeds, arguments.tasks, arguments.tuners):
        folder = arguments.out / str(arguments.budget) / contestant.replace(":", "-")
        path = folder / name / f"{seed}.json"
        if path.exists() or not arguments.stored_only:
            search = partial(winner, contestant, TASKS[name], arguments.budget, seed)
            score = cached_score(path, TASKS[name], search)
            scores.setdefault(name, {}).setdefault(contestant, []).append(score)
    return quality_report(scores)


def workers(arguments: argparse.Namespace) -> str:
    """The share of time that workers are busy, if all runs take equally long."""
    task, counts, rows = TASKS["branches"], (8, 16, 32), []
    for name, budget in product(TUNERS, arguments.runs):
        if name == "optuna" and budget > 1000:
            continue  # its batches never change, and it is slow
        tuner, sizes = make_tuner(name, task.space, n_instances=1, seed=1), []
        while sum(sizes) < budget:
            batch = tuner.ask()
            tuner.tell([task.target(run.config, run.instance, run.seed) for run in batch])
            sizes.append(len(batch))
        busy = [sum(sizes) / sum(count * ceil(size / count) for size in sizes) for count in counts]
        rows.append([name, f"{budget:,}", f"{median(sizes):.0f}", *(f"{x:.0%}" for x in busy)])
    return markdown(["tuner", "runs", "median batch", *(f"{n} workers" for n in counts)], rows)


def own_time(arguments: argparse.Namespace) -> str:
    """Processor time a run on a target that takes none, with each tuner's default options."""
    noise = Random(1)

    def instant(config: Config, instance: int, seed: int) -> float:
        terms = (len(x) if isinstance(x, str) else (x - 0.3) ** 2 for x in config.values())
        return log1p(sum(terms)) + noise.gauss(0, 0.1)

    def microseconds(tuner: str, space: Space, budget: int, seed: int) -> float:
        start = time.process_time()
        run_tuner(tuner, Task(space, instant), budget, seed)
        return (time.process_time() - start) / budget * 1e6

    spaces = {"5 integers": TASKS["eps-dtlz2-5"].space, "8 mixed, with conditions": BRANCHES}
    rows = []
    for tuner in ("evoca-race", "optuna"):
        microseconds(tuner, BRANCHES, 50, 0)  # keeps the imports out of the timings
    # Optuna's time a run grows with the budget, so its shortest job is the one to beat.
    shortest = min(arguments.runs)
    for label, space in spaces.items():
        optuna = median(microseconds("optuna", space, shortest, seed) for seed in range(3))
        cells = []
        for budget in arguments.runs:
            ours = median(microseconds("evoca-race", space, budget, seed) for seed in range(3))
            cells.append(f"{ours:.0f} ({ours / optuna:.3f})")
        rows.append([label, f"{optuna:.0f}", *cells])
    ours_columns = [f"evoca-race, {budget:,} runs" for budget in arguments.runs]
    return markdown(["µs a run", f"optuna, {shortest:,} runs", *ours_columns], rows)


def main() -> None:
    parts = {"quality": quality, "workers": workers, "time": own_time}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--out", type=Path, default=Path("runs/tuners"))
    parser.add_argument("--budget", type=int, default=300, help="irace needs 300 or more")
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--tuners", nargs="+", choices=CONTESTANTS, default=CONTESTANTS)
    parser.add_argument("--stored-only", action="store_true", help="quality: run nothing new")
    parser.add_argument("--runs", nargs="+", type=int, default=[1000, 10_000], help="time, workers")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        print(parts[arguments.part](arguments))


if __name__ == "__main__":
    main()
