"""Compare evoca-race with irace, SMAC3 and Optuna.

    python -m benchmarks.tuners.run quality   # six held-out tasks, at 300 and 1,000 runs
    python -m benchmarks.tuners.run capping   # ten tasks of running time, against irace
    python -m benchmarks.tuners.run time      # the tuners' own time per run

Each prints Markdown. Every score is added to the table in --out, so a stopped benchmark goes on
where it was; delete the table after changing a tuner. Peers' scores are taken from
docs/evidence/results/tuners.csv where it has them.
"""

import argparse
import time
from functools import partial
from itertools import product
from math import log1p
from pathlib import Path
from random import Random
from statistics import median

from threadpoolctl import threadpool_limits

from benchmarks.tuners.contestants import CONTESTANTS, TIMED_CONTESTANTS, timed_winner, winners
from benchmarks.tuners.fine import FINE
from benchmarks.tuners.held_out import HELD_OUT
from benchmarks.tuners.record import Record
from benchmarks.tuners.tables import markdown, quality_report, timed_report
from benchmarks.tuners.tasks import BRANCHES, DEVELOPMENT, Config, Task
from benchmarks.tuners.timed import TIMED_DEVELOPMENT
from benchmarks.tuners.timed_held_out import TIMED_HELD_OUT
from tuning import Space
from tuning.tuners import make_tuner

TASKS = DEVELOPMENT | FINE | HELD_OUT
TIMED = TIMED_DEVELOPMENT | TIMED_HELD_OUT


def quality(arguments: argparse.Namespace) -> str:
    """Every contestant on every task, with the same space and budgets."""
    budgets, seeds = sorted(arguments.budgets), range(1, arguments.repeats + 1)
    record = Record(arguments.out, arguments.rerun_peers)
    tasks, contestants = arguments.tasks or HELD_OUT, arguments.tuners or CONTESTANTS
    for seed, name, contestant in (
        [] if arguments.stored_only else product(seeds, tasks, contestants)
    ):
        keys = [(str(budget), contestant, name, seed) for budget in budgets]
        search = partial(winners, contestant, TASKS[name], budgets, seed)
        record.fill(keys, TASKS[name].score, search)
    tables = (quality_report(record.scores(str(n), contestants, tasks, seeds)) for n in budgets)
    return "\n\n".join(f"{n:,} runs\n\n{table}" for n, table in zip(budgets, tables, strict=True))


def running_time(arguments: argparse.Namespace) -> str:
    """irace and evoca-race, both with capping, on a budget of time."""
    record, seeds = Record(arguments.out, arguments.rerun_peers), range(1, arguments.repeats + 1)
    tasks, contestants = arguments.tasks or TIMED, arguments.tuners or TIMED_CONTESTANTS
    for seed, name, contestant in (
        [] if arguments.stored_only else product(seeds, tasks, contestants)
    ):
        search = partial(map, timed_winner, [contestant], [TIMED[name]], [seed])
        record.fill([("time", contestant, name, seed)], TIMED[name].score, search)
    return timed_report(record.scores("time", contestants, tasks, seeds))


def run_tuner(name: str, task: Task, budget: int, seed: int) -> None:
    """One of epstune's tuners, with no store and no workers."""
    tuner = make_tuner(name, task.space, n_instances=task.n_instances, seed=seed)
    while budget and (batch := tuner.ask()[:budget]):
        tuner.tell([task.target(run.config, run.instance, run.seed) for run in batch])
        budget -= len(batch)


def own_time(arguments: argparse.Namespace) -> str:
    """Processor time per run on a target that takes none, with each tuner's default options."""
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
    # Optuna's time per run grows with the budget, so its shortest job is the one to beat.
    shortest = min(arguments.runs)
    for label, space in spaces.items():
        optuna = median(microseconds("optuna", space, shortest, seed) for seed in range(3))
        cells = []
        for budget in arguments.runs:
            ours = median(microseconds("evoca-race", space, budget, seed) for seed in range(3))
            cells.append(f"{ours:.0f} ({ours / optuna:.3f})")
        rows.append([label, f"{optuna:.0f}", *cells])
    ours_columns = [f"evoca-race, {budget:,} runs" for budget in arguments.runs]
    return markdown(["µs per run", f"optuna, {shortest:,} runs", *ours_columns], rows)


def main() -> None:
    parts = {"quality": quality, "capping": running_time, "time": own_time}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts)
    parser.add_argument("--out", type=Path, default=Path("runs/tuners.csv"))
    parser.add_argument("--budgets", nargs="+", type=int, default=[300, 1000])
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument(
        "--tasks", nargs="+", choices=TASKS | TIMED, help="default: those on the page"
    )
    parser.add_argument("--tuners", nargs="+", help="contestants, such as tpe:8 or evoca")
    parser.add_argument("--stored-only", action="store_true", help="run nothing new")
    parser.add_argument("--rerun-peers", action="store_true", help="ignore their recorded scores")
    parser.add_argument("--runs", nargs="+", type=int, default=[1000, 10_000], help="for time")
    arguments = parser.parse_args()
    with threadpool_limits(1):
        print(parts[arguments.part](arguments))


if __name__ == "__main__":
    main()
