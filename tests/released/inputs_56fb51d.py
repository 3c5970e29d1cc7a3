"""The files, jobs and objects with which make.py records release 56fb51d."""

import numpy as np

import moea
import studies
import tuning

SUBFOLDER = "."  # of this folder, for the record
FILES = {
    "model.py": "from moea import Problem\n\n"
    "dam = Problem(lambda x: (x[0], x[0] ** 2 + x[1]), [(0, 1), (0, 0.01)], 2,\n"
    "              maximize=[True, False])\n",
    "front.csv": "cost,risk\n" + "".join(f"{k},{(30 - k) ** 2}\n" for k in range(31)),
    "parameters.txt": 'mode "--" c (a, b)\nn "-n " i (1, 20)\nx "-x " r (0, 1) | mode == "a"\n',
    "scenario.txt": 'trainInstancesDir = "train"\ntestInstancesDir = "test"\nmaxExperiments = 60\n',
    "target-runner": '#!/bin/sh\necho >> calls\n[ "$5" = --a ] && more=0 || more=500\n'
    'echo $(( ($7 - 4) * ($7 - 4) + $(cat "$4") + more ))\n',
    "train/a": "10",
    "train/b": "20",
    "test/c": "100",
}
SMALL = "--pop-size 6 --generations 5"
ENTRIES = "-a gde -a auto -a static:absolute_epsilon=0.25"
#: Each job, as the fields of `Job` in make.py.
JOBS = {
    "compare": {"command": f"compare dtlz2 model.py:dam {ENTRIES} --runs 4 {SMALL}", "stop": 18},
    "tune": {"command": f"tune wfg4 --budget 40 --test-runs 3 {SMALL}", "stop": 25},
    "compare-tuned": {
        "command": f"compare dtlz2 wfg4 -a gde -a tuned --budget 30 --runs 2 {SMALL}",
        "stop": 45,
    },
    "configure": {"command": "configure scenario.txt", "stop": 35},
}
QUICK = {
    "solve": f"solve dtlz2 --divisions 3 {SMALL}",
    "epsilon": "epsilon front.csv --size 10",
    "check": "configure scenario.txt --check",
}
SEEDED = [
    ("gde", {}),
    ("gde", {"occupied_box": "literal"}),
    ("cogde", {}),
    ("cogde", {"epsilon_population": 7}),
    ("static", {"divisions": (9, 7, 8)}),
    ("static", {"epsilon": 0.1}),
    ("moead", {}),
    ("hype-sms", {}),
]
SEEDED_TUNERS = []


def _extended(archive):
    archive.extend([k + 0.5, 98 - k] for k in range(99))
    return 9 <= len(archive) <= 11


_CONFIG = {"mode": "a", "n": 6, "x": 0.5}
#: What is asked of each pickled object, before and after.
USES = {
    "space": lambda s: [repr(s.names), s.sample(5, seed=2)],
    "tune_result": lambda r: [r.best, r.cost, r.failures, r.test_cost, r.trace[-1].runs],
    "outcome": lambda o: o.cost,
    "command": lambda c: [c.command_line({"n": 3}), c({"n": 3}, None, 1)],
    "scenario": lambda s: [s.budget, s.target(_CONFIG, s.instances[min(s.instances)], 1).cost],
    "problem": lambda p: [p.evaluate([2, 3]), moea.solve(p, "gde", pop_size=6, generations=3).F],
    "benchmark": lambda p: [p.name, p.evaluate(p.bounds.mean(axis=1))],
    "adapted": lambda p: p.evaluate(p.bounds.mean(axis=1)).round(9),
    "result": lambda r: [r.F, r.feasible, r.epsilon, r.absolute_epsilon, len(r.history)],
    "thinning": lambda t: [t.kept, t.absolute_epsilon, t.indices],
    "archive": lambda a: [list(a), a.absolute_epsilon, _extended(a)],
    "front_file": lambda f: [f.names, f.F[3], f.cells(3), f.objectives(["risk"])],
    "entry": lambda e: studies.compare("dtlz2", [e], runs=2, pop_size=6, generations=3).algorithms,
    "comparison": lambda c: [
        c.verdict(c.cases[0], "gde", "auto").effect,
        c.ranking().mean_ranks,
        [row["hypervolume"] for row in c.rows()],
    ],
    "epsilon_tuning": lambda t: [t.options, t.divisions, t.hypervolume, t.trials[0].score],
    "errors": lambda errors: [[type(error).__name__, str(error)] for error in errors],
}


def objects():
    from pymoo.problems import get_problem

    from moea.problems.adapters import as_problem
    from studies.fronts import read_front
    from tuning.irace import read_scenario

    space = tuning.Space(
        {
            "mode": tuning.Categorical(["a", "b"]),
            "level": tuning.Ordinal(["low", "high"]),
            "n": tuning.Integer(1, 20, log=True),
            "m": tuning.Integer(0, "n * 2"),
            "x": tuning.Real(0, 1, when="mode == 'a' & !(n %in% c(2, 3))"),
        },
        forbidden=["mode == 'b' & abs(n - 9) < 2"],
    )
    comparison, archive = studies.load("compare"), moea.SizedArchive(10)
    USES["comparison"](comparison)  # fills its caches
    archive.extend([k, 99 - k] for k in range(100))
    return {
        "space": space,
        "tune_result": tuning.tune(lambda c, i, s: c["n"], space, tuner="random", budget=8),
        "outcome": tuning.Outcome(1.5),
        "command": tuning.Command("/bin/sh -c 'echo $0' {n}"),
        "scenario": read_scenario("scenario.txt"),
        "problem": moea.Problem(np.square, [(1, 4)] * 2, 2, maximize=[True, False]),
        "benchmark": moea.get_problem("wfg6"),
        "adapted": as_problem(get_problem("zdt1", n_var=3)),
        "result": moea.solve(moea.get_problem("dtlz2"), "gde", pop_size=6, generations=5),
        "thinning": moea.find_epsilon(read_front("front.csv").F, 10),
        "archive": archive,
        "front_file": read_front("front.csv"),
        "entry": studies.Entry("cogde", {"epsilon_population": 3}, label="three"),
        "comparison": comparison,
        "epsilon_tuning": studies.load("tune"),
        "errors": [moea.InputError("a"), moea.EvaluationError("b"), tuning.Abort("c")],
    }


def results(printed):
    """The parts of the record that hold the finished jobs' answers."""
    return {
        "best": {"tune": printed["tune"]["divisions"], "configure": printed["configure"]["best"]}
    }
