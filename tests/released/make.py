"""Record what version 0.1.0 (commit 56fb51d) offers and writes, for test_released.py.

    PYTHONPATH=<a checkout of that commit> python tests/released/make.py

The tests use the same inputs and descriptions. The record changes only when these do.
"""

import hashlib
import inspect
import io
import json
import os
import pickle
import pkgutil
import sqlite3
import sys
import tempfile
from contextlib import chdir, closing, redirect_stdout
from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np
import typer

import moea
import studies
import tuning
from studies.cli import build_app

HERE = Path(__file__).resolve().parent
FOLDER = "<folder>"  # stands for the working folder in what is recorded
IN_THE_DOCS = {"studies.paper.markdown": []}  # used there, though in no __all__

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
#: Each job's command, and the runs after which its half-finished folder was stopped.
JOBS = {
    "compare": (f"compare dtlz2 model.py:dam {ENTRIES} --runs 4 {SMALL}", 18),
    "tune": (f"tune wfg4 --budget 40 --test-runs 3 {SMALL}", 25),
    "compare-tuned": (f"compare dtlz2 wfg4 -a gde -a tuned --budget 30 --runs 2 {SMALL}", 45),
    "configure": ("configure scenario.txt", 35),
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


def write_files(folder):
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "target-runner").chmod(0o755)


def run(command):
    """The JSON that a command prints; None if it was stopped."""
    words = [*command.split(), "--json"]
    with tempfile.TemporaryFile("w+", encoding="utf-8") as out, redirect_stdout(out):
        try:
            with mock.patch.object(sys, "argv", ["epstune", *words]):
                build_app()(words, prog_name="epstune")
        except SystemExit as end:
            if end.code == 130:
                return None
            assert not end.code, f"{command} exited with {end.code}"
        out.seek(0)
        return json.load(out)


def keys(value, path=""):
    """The path of every key in a JSON value."""
    if isinstance(value, list):
        return {key for item in value for key in keys(item, f"{path}[]")}
    if isinstance(value, dict):
        return {p for k, v in value.items() for p in [f"{path}/{k}", *keys(v, f"{path}/{k}")]}
    return set()


def flags():
    """By command, each flag's default."""
    return {
        name: {
            flag: repr(option.default)
            for option in command.params
            for flag in [*option.opts, *option.secondary_opts]
            if flag.startswith("-")
        }
        for name, command in typer.main.get_command(build_app()).commands.items()
    }


def parameters(function):
    """A [name, kind, default] for each parameter; None for what has no signature."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in found]


def members(kind):
    """The names of a class's public members and of the operators that it defines."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith(("moea", "tun", "stud"))]
    special = ("__call__", "__len__", "__iter__", "__getitem__", "__iadd__", "__contains__")
    names = {name for base in ours for name in vars(base) if name[0] != "_" or name in special}
    return names | {field.name for field in (fields(kind) if is_dataclass(kind) else ())}


def seeded(algorithm, options):
    """A checksum of the solutions that a seed gives, on two benchmarks and a user's problem."""
    own = moea.Problem(
        lambda X: X * X + X[:, ::-1],
        [(0, 9), (-1, 1), (-2, 1)],
        3,
        vectorized=True,
        maximize=[True, False, False],
        integer=[True, False, False],
        constraints=lambda X: X[:, :1] + X[:, 1:2] - 8,
    )
    checksum = hashlib.sha256()
    for seed, problem in enumerate([moea.get_problem("dtlz1"), moea.get_problem("wfg4"), own]):
        result = moea.solve(problem, algorithm, seed=seed, pop_size=21, generations=25, **options)
        checksum.update(result.X.tobytes() + result.F.tobytes())
    return checksum.hexdigest()[:16]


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


def plain(value):
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


class Unpickler(pickle.Unpickler):
    """Puts the working folder back into paths."""

    def persistent_load(self, saved):
        is_path, text = saved
        text = os.getcwd() + text
        return Path(text) if is_path else text


class _Pickler(pickle.Pickler):
    def persistent_id(self, value):
        if isinstance(value, str | Path) and str(value).startswith(os.getcwd()):
            return isinstance(value, Path), str(value).removeprefix(os.getcwd())
        return None


def _names():
    """Each exported name, in the modules that export and define it, with its signatures."""
    exports = dict(IN_THE_DOCS)
    for package in moea, studies, tuning:
        found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for name in [package.__name__, *(m.name for m in found if "__main__" not in m.name)]:
            if names := getattr(import_module(name), "__all__", None):
                exports[name] = names
    homes, signatures = {module: set(names) for module, names in exports.items()}, {}
    for module, names in exports.items():
        for name in names:
            value = getattr(import_module(module), name)
            if inspect.isclass(value) or inspect.isfunction(value):
                homes.setdefault(value.__module__, set()).add(name)
                signatures[f"{value.__module__}:{name}"] = parameters(value)
            for member in sorted(members(value)) if inspect.isclass(value) else ():
                method = getattr(value, member, None)
                described = parameters(method) if inspect.isroutine(method) else None
                signatures[f"{value.__module__}:{name}.{member}"] = described
    return {module: sorted(names) for module, names in homes.items()}, signatures


def _objects():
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


def _dump(name):
    with closing(sqlite3.connect(f"{name}/store.sqlite")) as db:
        pragmas = ("application_id", "user_version")
        lines = [f"PRAGMA {p} = {db.execute(f'PRAGMA {p}').fetchone()[0]};" for p in pragmas]
        text = "\n".join([*lines, *db.iterdump(), ""]).replace(os.getcwd(), FOLDER)
    (HERE / f"{name}.sql").write_text(text, encoding="utf-8")


def _stopping_after(runs):
    """As if Ctrl-C came while the next run was under way."""
    store = import_module("tuning.store").Store
    add = store.add

    def add_or_stop(self, *run):
        if len(self) == runs:
            raise KeyboardInterrupt
        add(self, *run)

    return mock.patch.object(store, "add", add_or_stop)


def main():
    write_files(Path.cwd())
    printed = {name: run(command) for name, command in QUICK.items()}
    for name, (command, stop) in JOBS.items():
        printed[name] = run(f"{command} -j 1 --out {name}")
        with _stopping_after(stop):
            assert run(f"{command} -j 1 --out {name}-half") is None
        _dump(name)
        _dump(f"{name}-half")
    printed["report"] = run("report compare")
    pickles, uses = {}, {}
    for name, value in _objects().items():
        _Pickler(file := io.BytesIO()).dump(value)
        pickles[name], uses[name] = file.getvalue(), plain(USES[name](value))
    (HERE / "objects.pickle").write_bytes(pickle.dumps(pickles))
    homes, signatures = _names()
    record = {
        "homes": homes,
        "signatures": signatures,
        "flags": flags(),
        "keys": {name: sorted(keys(value)) for name, value in printed.items()},
        "seeded": {f"{name} {options}": seeded(name, options) for name, options in SEEDED},
        "uses": uses,
        "best": {"tune": printed["tune"]["divisions"], "configure": printed["configure"]["best"]},
    }
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
        for part, rows in record.items()
    )
    (HERE / "record.json").write_text("{" + "\n},\n".join(parts) + "\n}}\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main()
