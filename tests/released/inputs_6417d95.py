"""The files, jobs and objects with which make.py records release 6417d95.

They add to those of the release before. Each model but the cheap one adds a byte to the file
`calls` whenever it is called.
"""

import os
import runpy
from pathlib import Path
from unittest import mock

import numpy as np

import moea
import studies
import tuning

EARLIER = runpy.run_path(str(Path(__file__).with_name("inputs_56fb51d.py")))
SUBFOLDER = "6417d95"  # of this folder, for the record

MODELS = """\
import time

import numpy as np

from moea import Categorical, Problem


def count(calls=1):
    with open("calls", "a") as file:
        file.write("." * calls)


def line(X):
    count(len(X))
    return np.hstack([X, 30 - 30 * X])


def curve(x):
    return x[0], (1 - x[0]) * (1 - x[0]) + x[1]


def slow_curve(x):
    count()
    time.sleep(0.002)
    return curve(x)


def noisy_steps(x):
    count()
    return x[0] + np.random.random(), 5 - x[0] + x[1]


def beam(x):
    count()
    width, depth, material = x
    if depth > 0.85:
        raise ValueError("no convergence")
    if depth < 0.1:
        return None
    strength = np.nan if width < 0.15 else width * depth * (3 if material == "steel" else 1)
    return (width + depth + (material == "steel"), strength), [width - 0.8]


SQUARE = [(0, 1), (0, 1)]
straight = Problem(line, [(0, 1)], 2, vectorized=True, ideal=(0, 0), nadir=(1, 30))
cheap = Problem(curve, SQUARE, 2)
slow = Problem(slow_curve, SQUARE, 2)
noisy = Problem(noisy_steps, [(0, 2), (0, 1)], 2, integer=[True, True], noisy=True)
awkward = Problem(
    beam,
    [*SQUARE, Categorical(["wood", "steel"])],
    2,
    constraints=True,
    maximize=[False, True],
    objective_names=["price", "strength"],
    variable_names=["width", "depth", "material"],
)


def target(config, instance, seed):
    count()
    return abs(config["n"] - 6) + (config["mode"] == "b") + seed % 7 / 10
"""
FILES = EARLIER["FILES"] | {
    "models.py": MODELS,
    "start.csv": "f1,f2,x1,x2\n0.5,0.25,0.5,0\n0.25,0.8125,0.25,0.25\n1,0,1,0\n",
    # Its arguments are n and the cutoff, and it prints the time that it would have taken.
    "timed": "#!/bin/sh\necho >> calls\ntime=$(( ($1 - 4) * ($1 - 4) + 1 ))\n"
    '[ "$time" -gt "${2%.*}" ] && echo "$2" || echo "$time"\n',
    # Its arguments are n and the seed. It always fails for a large n, and sometimes for any.
    "flaky": '#!/bin/sh\necho >> calls\n[ "$1" -gt 16 ] || [ $(( $2 % 8 )) = 0 ] && exit 3\n'
    "echo $(( ($1 - 4) * ($1 - 4) + $2 % 3 ))\n",
    "program": '#!/bin/sh\nwhile read x y; do echo "$x -$y 0"; done\n',
}


def warm_started(out):
    """`tuning.tune` from an earlier job, whose folder is gone once the new one exists."""
    target = runpy.run_path("models.py")["target"]
    space = tuning.Space({"mode": tuning.Categorical(["a", "b"]), "n": tuning.Integer(1, 20)})
    if not os.path.exists(out):
        tuning.tune(target, space, tuner="random", budget=8, seed=2, out="earlier")
    result = tuning.tune(target, space, budget=24, test_repeats=2, warm_start="earlier", out=out)
    return {"best": result.best, "cost": result.cost, "runs": result.runs}


def reproduced(out):
    """One item of `reproduce`, far smaller than any preset of the command."""
    from studies.paper.presets import PRESETS, Preset

    budgets = {"paper_budget": 200, "default_budget": 200, "small_budget": 200}
    tiny = Preset(name="tiny", runs=1, generations=30, retunings=1, objectives=(3,), **budgets)
    run = runpy.run_path(str(Path(__file__).with_name("make.py")))["run"]
    with mock.patch.dict(PRESETS, tiny=tiny):
        answer = run(f"reproduce figure5 --preset tiny -j 1 --out {out}")
    return answer and answer["figure5"]


SMALL = EARLIER["SMALL"]
TINY = "--pop-size 4 --generations 3"
N = "--param 'n i (1, 20)' --test-repeats 2"
#: Each job, as the fields of `Job` in make.py.
JOBS = {
    "configure": {"command": "configure scenario.txt --budget 36", "stop": 20},
    "configure-capping": {
        "command": f"configure --command './timed {{n}} {{cutoff}}' {N} --budget 36 "
        "--cutoff 100 --cutoff-penalty 10 --capping",
        "stop": 24,
        "killed": True,
    },
    "configure-diverged": {
        "command": "configure scenario.txt --budget 36",
        "diverged": 12,
        "stop": 22,
    },
    "configure-failures": {
        "command": f"configure --command './flaky {{n}} {{seed}}' {N} --budget 36",
        "stop": 20,
    },
    "warm-start": {"command": warm_started, "stop": 10},
    "tune": {
        "command": f"tune models.py:straight --budget 24 --test-runs 2 {TINY}",
        "stop": 14,
    },
    "tune-for": {
        "command": "tune models.py:straight --for eps-moea --size 4 --budget 24 --test-runs 2 "
        "--pop-size 4 --evaluations 12",
        "stop": 14,
    },
    "compare": {
        "command": "compare models.py:straight -a gde -a auto -a tuned --budget 20 --runs 2 "
        + TINY,
        "stop": 14,
    },
    "reproduce": {"command": reproduced, "stop": 1},
    "solve-frugal": {"command": "solve models.py:slow --evaluations 28 --size 5", "stop": 18},
    "solve-generations": {
        "command": f"solve models.py:slow -a cogde --size 5 {SMALL}",
        "stop": 15,
        "killed": True,
    },
    "solve-failures": {
        "command": "solve models.py:awkward -a gde --pop-size 10 --evaluations 30 --size 5 "
        "--on-error infeasible",
        "stop": 17,
    },
    "solve-noisy": {
        "command": "solve models.py:noisy -a gde --pop-size 6 --evaluations 24 --size 5",
        "stop": 14,
    },
    "solve-diverged": {
        "command": "solve models.py:slow -a auto --pop-size 6 --evaluations 36 --size 5",
        "diverged": 20,
        "stop": 28,
    },
    "solve-initial": {
        "command": "solve models.py:slow -a gde --pop-size 6 --evaluations 18 --size 5 "
        "--initial start.csv",
        "stop": 8,
    },
    "solve-vectorised": {
        "command": "solve models.py:straight -a gde --pop-size 6 --evaluations 18 --size 5",
        "stop": 12,
    },
    "solve-cheap": {
        "command": f"solve models.py:cheap -a gde --size 5 {SMALL}",
        "stop": 1,
        "killed": True,
    },
}
QUICK = EARLIER["QUICK"]
#: The keys of a job's answer that hold its result. The ε to paste is not among them.
RESULT_KEYS = [
    "best",
    "cost",
    "runs",
    "divisions",
    "ours",
    "hypervolume",
    "size",
    "lowest",
    "highest",
    "evaluations",
    "invalid",
    "failures",
]

SEEDED = [
    *EARLIER["SEEDED"],
    ("auto", {}),
    ("auto", {"size": 8}),
    ("gde", {"crossover_rate": 0.5, "mutation_index": 5}),
    ("eps-moea", {"absolute_epsilon": 0.2}),
    ("eps-nsga2", {"absolute_epsilon": 0.2}),
    ("frugal", {"generations": 4}),
    ("frugal", {"generations": 4, "batch": 7}),
    ("grea", {}),
    ("cdas", {}),
    ("s-cdas", {}),
    ("eps-ranking", {}),
    ("pa-eps", {}),
    ("pbe", {}),
]
SEEDED_TUNERS = [
    ("evoca", {"budget": 300}),
    ("evoca-race", {}),
    ("evoca-race", {"maximize": True, "deterministic": True}),
    ("evoca-race", {"cutoff": 8, "cutoff_penalty": 10, "capping": True}),
    ("evoca-race", {"tuner_options": {"batch": 8, "lag": 8}}),
    ("optuna", {}),
    ("random", {}),
]


def _front(result):
    return [result.X, result.F, result.evaluations, result.invalid, result.stopped]


def _with_advice(result):
    """The ε to paste needs the result's record. Its value may change between releases."""
    return [*_front(result), [value > 0 for value in result.archive_epsilon], bool(result.notes)]


def _solved(problem, algorithm):
    return moea.solve(problem, algorithm, pop_size=8, generations=3).F


USES = EARLIER["USES"] | {
    "own_result": _with_advice,
    "advised_result": _with_advice,
    "stored_result": _with_advice,
    "mixed_problem": lambda p: [p.variable_names, p.noisy, p.on_error, _solved(p, "gde")],
    "program": lambda p: [p.name, p.evaluate([0.25, 0.5]), _solved(p, "gde")],
    "engineering": lambda p: [p.name, p.evaluate(p.bounds.mean(axis=1)).round(9)],
    "algorithms": lambda all_: [[a.name, _solved(moea.get_problem("dtlz1"), a)] for a in all_],
    "population": lambda p: [p.X, p.F, p.violation],
    "point_table": lambda t: [t.header, t.rows[3]],
    "timed_scenario": lambda s: [s.cutoff, s.capping, s.space.names],
    "run": lambda r: [r.config, r.instance, r.seed, r.cost, r.error, r.seconds, r.info],
    "request": lambda r: [r.config, r.instance, r.seed, r.cutoff],
    "raced_result": lambda r: [
        [r.best, r.cost, r.runs, r.test_cost, r.elites, r.default, r.stopped, r.space.names],
        [run.cost for run in r.history + r.tested(r.default)],
        sorted(r.importance()),
    ],
    "tuning_for": lambda t: [t.archive_epsilon, t.size, t.runs],
}


def objects():
    from studies.fronts import read_table
    from tuning.irace import read_scenario

    squares = moea.Problem(np.square, [(1, 4)] * 2, 2, maximize=[True, False])
    small = {"pop_size": 6, "evaluations": 30, "size": 4}
    advised = moea.solve(squares, "auto", **small)
    _with_advice(advised)  # fills its caches
    studies.solve(squares, "gde", out="squares", **small)
    kinds = [moea.Categorical([2, 3, 5]), moea.Binary(), (1, 4)]
    target = runpy.run_path("models.py")["target"]
    space = tuning.Space({"mode": tuning.Categorical(["a", "b"]), "n": tuning.Integer(1, 20)})
    default = {"mode": "b", "n": 12}
    return EARLIER["objects"]() | {
        "own_result": moea.solve(squares, "frugal", **small),
        "advised_result": advised,
        "stored_result": studies.solve(squares, "gde", out="squares", **small),
        "mixed_problem": moea.Problem(np.negative, kinds, 3, noisy=True, on_error="infeasible"),
        "program": moea.Problem.from_command("./program", [(0, 1), (0, 1)], 2, 1),
        "engineering": moea.get_problem("re21"),
        "algorithms": [
            *(moea.as_algorithm(name) for name in moea.ALGORITHMS if name not in NEED_EPSILON),
            *(moea.as_algorithm(name, absolute_epsilon=20.0) for name in NEED_EPSILON),
            moea.EpsilonMoea(moea.Gde(), moea.Variation(crossover_rate=0.5)),
        ],
        "population": moea.Population(np.eye(2), np.ones((2, 2)), np.zeros(2)),
        "point_table": read_table("front.csv"),
        "timed_scenario": read_scenario("scenario.txt", cutoff=20, capping=True),
        "run": tuning.Run(default, "a", 3, None, "exit status 3", 1.5, 1.25, {"cutoff": 2}),
        "request": tuning.Request(default, 0, 3, 2.5),
        "raced_result": tuning.tune(target, space, budget=24, initial=[default], test_repeats=2),
        "tuning_for": studies.load("tune-for"),
    }


NEED_EPSILON = ("static", "eps-moea", "eps-nsga2")


def result(answer):
    """What must be the same for a resumed job as for an unbroken one."""
    return {key: answer[key] for key in RESULT_KEYS if key in answer}


def results(printed):
    """The parts of the record that hold the finished jobs' answers."""
    return {"results": {name: result(printed[name]) for name in JOBS}}
