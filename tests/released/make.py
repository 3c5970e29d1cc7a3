"""Record what a release offers and writes, for the tests in this folder.

    PYTHONPATH=<a checkout of that commit> python tests/released/make.py COMMIT

inputs_COMMIT.py says what is run. The tests use the same inputs and descriptions, and a record
changes only when these do.
"""

import hashlib
import inspect
import io
import json
import os
import pickle
import pkgutil
import runpy
import shlex
import sqlite3
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir, closing, redirect_stdout
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import typer

import moea
import studies
import tuning
from studies.cli import build_app

HERE = Path(__file__).resolve().parent
FOLDER = "<folder>"  # stands for the working folder in what is recorded
CHECKOUT = "<checkout>"  # stands for the release's own folder, which tracebacks name
COMMITS = ["56fb51d", "6417d95"]
IN_THE_DOCS = {"studies.paper.markdown": []}  # used there, though in no __all__


@dataclass(frozen=True)
class Job:
    """A job whose folder is recorded twice: finished, and half-finished."""

    command: str | Callable  # a command line, or a function of the folder that returns the answer
    stop: int  # the runs that the half-finished folder holds
    killed: bool = False  # whether that job had no time to write anything more, as after kill -9
    diverged: int = 0  # the runs that both folders hold from a search that took another course

    def run(self, out, flags=""):
        """The job's answer; None if it was stopped."""
        if callable(self.command):
            try:
                return self.command(out)
            except KeyboardInterrupt:
                return None
        return run(f"{self.command} -j 1 --out {out} {flags}")


class Release:
    """A release's inputs, and the files that were recorded with them."""

    def __init__(self, commit):
        self.commit = commit
        self.inputs = SimpleNamespace(**runpy.run_path(str(HERE / f"inputs_{commit}.py")))
        self.folder = HERE / self.inputs.SUBFOLDER
        self.jobs = {name: Job(**job) for name, job in self.inputs.JOBS.items()}

    @cached_property
    def record(self):
        return json.loads((self.folder / "record.json").read_text(encoding="utf-8"))

    @cached_property
    def pickles(self):
        return pickle.loads((self.folder / "objects.pickle").read_bytes())

    def write_files(self, folder):
        for name, text in self.inputs.FILES.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
            if text.startswith("#!"):
                (folder / name).chmod(0o755)

    def restore(self, name, out):
        """Rebuild a recorded folder as `out`."""
        os.mkdir(out)
        dump = (self.folder / f"{name}.sql").read_text(encoding="utf-8")
        with closing(sqlite3.connect(f"{out}/store.sqlite")) as db:
            db.executescript(dump.replace(FOLDER, os.getcwd()))


def run(command):
    """The JSON that a command prints; None if it was stopped."""
    words = [*shlex.split(command), "--json"]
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
        settings = {"pop_size": 21, "generations": 25} | options
        result = moea.solve(problem, algorithm, seed=seed, **settings)
        checksum.update(result.X.tobytes() + result.F.tobytes())
    return checksum.hexdigest()[:16]


def seeded_tuner(tuner, options):
    """A checksum of the runs that a seed gives, on a noisy target that fails in one region."""
    space = tuning.Space(
        {
            "mode": tuning.Categorical(["a", "b", "c"]),
            "level": tuning.Ordinal(["low", "mid", "high"]),
            "n": tuning.Integer(1, 50, log=True),
            "x": tuning.Real(0, 1, when="mode != 'c'", digits=4),
        }
    )

    def target(config, instance, seed, cutoff=None):
        if config["mode"] == "b" and config["n"] > 20:
            raise ValueError("n is too large")
        error = abs(config.get("x", 0.9) - 0.3) + abs(config["n"] - 7) / 10
        return instance * (1 + error + (config["level"] == "low")) + seed % 101 / 200

    settings = {"budget": 90, "instances": [1, 2, 3], "seed": 4} | options
    result = tuning.tune(target, space, tuner=tuner, **settings)
    runs = [[run.config, run.instance, run.seed, run.cost] for run in result.history]
    return hashlib.sha256(json.dumps([result.best, runs], sort_keys=True).encode()).hexdigest()[:16]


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


def _dump(name, folder):
    with closing(sqlite3.connect(f"{name}/store.sqlite")) as db:
        pragmas = ("application_id", "user_version")
        lines = [f"PRAGMA {p} = {db.execute(f'PRAGMA {p}').fetchone()[0]};" for p in pragmas]
        text = "\n".join([*lines, *db.iterdump(), ""]).replace(os.getcwd(), FOLDER)
    text = text.replace(str(Path(moea.__file__).parents[1]), CHECKOUT)
    (folder / f"{name}.sql").write_text(text, encoding="utf-8")


def _stopping_after(runs, at_stop=lambda: None):
    """As if Ctrl-C came while the next run was under way."""
    is_first_release = find_spec("tuning.storage") is None
    store = import_module("tuning.store" if is_first_release else "tuning.storage.store").Store
    add = store.add

    def add_or_stop(self, *run):
        if len(self) == runs:
            at_stop()
            raise KeyboardInterrupt
        add(self, *run)

    return mock.patch.object(store, "add", add_or_stop)


def _changed_tuners():
    """As if every tuner were of another version, which draws other seeds."""
    new_pair = tuning.Tuner.new_pair

    def second_pair(self):
        new_pair(self)
        return new_pair(self)

    return mock.patch.object(tuning.Tuner, "new_pair", second_pair)


def _take_another_course(job, out):
    """Store runs that a replay will not ask for, as after a move to another processor."""
    with _stopping_after(job.diverged):
        if job.command.startswith("solve"):
            assert job.run(out, "--seed 2") is None
            with closing(sqlite3.connect(f"{out}/store.sqlite")) as db, db:
                db.execute(
                    """UPDATE job SET settings = replace(settings, '"seed":2', '"seed":1')"""
                )
        else:
            with _changed_tuners():
                assert job.run(out) is None


def _record_job(name, job, folder):
    """Dump the job's two stores, and return the answer of the finished one."""
    half = f"{name}-half"
    for out in (name, half) if job.diverged else ():
        _take_another_course(job, out)
    answer = job.run(name)
    _dump(name, folder)
    with _stopping_after(job.stop, lambda: _dump(half, folder)):
        assert job.run(half) is None, f"{name} ended within {job.stop} runs"
    if not job.killed:
        _dump(half, folder)
    return answer


def _calls_to_resume(release, name):
    """How often the release calls the user's model when it resumes a recorded folder."""
    out = f"{name}-resumed"
    release.restore(name, out)
    calls = Path("calls")
    calls.write_text("")
    release.jobs[name.removesuffix("-half")].run(out)
    return len(calls.read_text())


def main(release):
    inputs = release.inputs
    release.folder.mkdir(exist_ok=True)
    release.write_files(Path.cwd())
    printed = {name: run(command) for name, command in inputs.QUICK.items()}
    for name, job in release.jobs.items():
        printed[name] = _record_job(name, job, release.folder)
    folders = [name + state for name in release.jobs for state in ("", "-half")]
    calls = {name: _calls_to_resume(release, name) for name in folders}
    printed["report"] = run("report compare")
    pickles = {}
    uses = {}
    for name, value in inputs.objects().items():
        _Pickler(file := io.BytesIO()).dump(value)
        pickles[name] = file.getvalue()
        uses[name] = plain(inputs.USES[name](value))
    (release.folder / "objects.pickle").write_bytes(pickle.dumps(pickles))
    homes, signatures = _names()
    checksums = {f"{name} {options}": seeded(name, options) for name, options in inputs.SEEDED}
    for name, options in inputs.SEEDED_TUNERS:
        checksums[f"{name} {options}"] = seeded_tuner(name, options)
    record = {
        "homes": homes,
        "signatures": signatures,
        "flags": flags(),
        "keys": {name: sorted(keys(value)) for name, value in printed.items()},
        "seeded": checksums,
        "uses": uses,
        "calls": calls,
        **inputs.results(printed),
    }
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
        for part, rows in record.items()
    )
    text = "{" + "\n},\n".join(parts) + "\n}}\n"
    (release.folder / "record.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in COMMITS:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        main(Release(sys.argv[1]))
