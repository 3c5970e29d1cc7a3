"""Tune Debian's `minisat` on generated formulas, and test the result on new ones.

The cost is the number of propagations, which follows the solver's time but not the machine's
load. Run `python minisat.py 2000` for a real search; the default budget is only a taste.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

from tuning import Categorical, Command, Integer, Real, Space, tune

SPACE = Space(
    {
        "var-decay": Real(0.5, 0.999, digits=3),
        "cla-decay": Real(0.5, 0.999, digits=3),
        "rnd-freq": Real(0, 0.2, digits=3),
        "rfirst": Integer(10, 10_000, log=True),
        "rinc": Real(1.1, 4, digits=2),
        "luby": Categorical(["luby", "no-luby"]),
        "phase-saving": Categorical([0, 1, 2]),
        "ccmin-mode": Categorical([0, 1, 2]),
    }
)
DEFAULTS = {
    "var-decay": 0.95,
    "cla-decay": 0.999,
    "rnd-freq": 0,
    "rfirst": 100,
    "rinc": 2,
    "luby": "luby",
    "phase-saving": 2,
    "ccmin-mode": 2,
}


def write_formula(path: Path, rng: np.random.Generator, variables: int = 125) -> Path:
    """A random 3-SAT formula with 4.26 clauses a variable, where such formulas are hardest."""
    clauses = round(4.26 * variables)
    chosen = rng.random((clauses, variables)).argpartition(3)[:, :3] + 1
    literals = chosen * rng.choice([-1, 1], chosen.shape)
    lines = [f"p cnf {variables} {clauses}", *(f"{a} {b} {c} 0" for a, b, c in literals.tolist())]
    path.write_text("\n".join(lines) + "\n")
    return path


def main(budget: int) -> None:
    solver = Command(
        "minisat -rnd-seed={seed} -{luby} {params} {instance}",
        switches={name: f"-{name}=" for name in SPACE},
        cost=r"^propagations\s*:\s*(\d+)",
        ok_exit=(10, 20),  # satisfiable, unsatisfiable
    )
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        formulas = [write_formula(Path(folder, f"{number}.cnf"), rng) for number in range(400)]
        # A solver's luck varies much between formulas; on a few, tuning would fit that luck.
        train, test = formulas[:300], formulas[300:]
        result = tune(
            solver,
            SPACE,
            instances=train,
            test_instances=test,
            initial=[DEFAULTS],
            budget=budget,
            timeout=30,
            jobs=2,
        )
        before = [
            solver(DEFAULTS, path, run.seed) for path, run in zip(test, result.test, strict=True)
        ]
    print(solver.command_line(result.best))
    print(f"Mean propagations on {len(test)} formulas that tuning never saw:")
    print(f"  defaults  {statistics.fmean(before):,.0f}")
    print(f"  tuned     {result.test_cost:,.0f}")


if __name__ == "__main__":
    if shutil.which("minisat"):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 150)
    else:
        print("Skipped: minisat is not on PATH. On Debian: apt install minisat")
