"""Compare evoca-race with Optuna and SMAC3 on six held-out tasks with several costs.

    python -m benchmarks.tuners.several_costs.run --tuners evoca-race
    python -m benchmarks.tuners.several_costs.run    # runs nothing, and rewrites the tables

Every score is added to docs/evidence/results/several-costs.csv, and no search that it holds is run
again, so a stopped benchmark goes on where it was. Delete a tuner's rows after changing it. The
tables of docs/evidence/several-costs.md are then written from all its rows.
"""

import argparse
import re
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.tuners.record import PUBLISHED, Record
from benchmarks.tuners.several_costs.contestants import fronts
from benchmarks.tuners.several_costs.fronts import Member, Scorer, capped
from benchmarks.tuners.several_costs.tables import BUDGETS, budget_labels, report
from benchmarks.tuners.several_costs.tasks import TASKS, Task

SCORES = PUBLISHED.with_name("several-costs.csv")
PAGE = PUBLISHED.parent.with_name("several-costs.md")
TABLES = re.compile(r"(?<=<!-- tables -->\n).*?(?=<!-- end -->)", re.DOTALL)


def both_fronts(
    contestant: str, task: Task, budgets: list[int], seed: int
) -> Iterator[list[Member]]:
    """At each budget, the capped front and then the whole one."""
    for front in fronts(contestant, task, budgets, seed):
        yield capped(front, task)
        yield front


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--tuners", nargs="+", default=[], help="such as tpe:3 or evoca-race")
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--budgets", nargs="+", type=int, choices=BUDGETS, default=BUDGETS)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--out", type=Path, help="another table of scores; leaves the page alone")
    arguments = parser.parse_args()

    path = arguments.out or SCORES
    record = Record(path, rerun_peers=True)
    budgets = sorted(set(arguments.budgets))
    labels = [label for budget in budgets for label in budget_labels(budget)]
    seeds = range(1, arguments.repeats + 1)
    with threadpool_limits(1):
        for seed, name, contestant in product(seeds, arguments.tasks, arguments.tuners):
            keys = [(label, contestant, name, seed) for label in labels]
            search = partial(both_fronts, contestant, TASKS[name], budgets, seed)
            record.fill(keys, Scorer(TASKS[name]), search)

    tables = report(path)
    print(tables)
    if path == SCORES:
        page = PAGE.read_text(encoding="utf-8")
        PAGE.write_text(TABLES.sub(lambda _: f"\n{tables}\n\n", page), encoding="utf-8")


if __name__ == "__main__":
    main()
