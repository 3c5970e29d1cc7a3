import json
import subprocess
import sys
import textwrap
from dataclasses import dataclass

import pytest

from studies.cli import build_app


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def _words(arguments):
    return arguments[0].split() if len(arguments) == 1 else [str(word) for word in arguments]


@pytest.fixture
def epstune(tmp_path, monkeypatch, capfd):
    """Run a command in this process, in an empty folder. One argument is split at its spaces."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*arguments):
        words = _words(arguments)
        monkeypatch.setattr(sys, "argv", ["epstune", *words])
        capfd.readouterr()
        with pytest.raises(SystemExit) as end:
            build_app()(words, prog_name="epstune")
        return Finished(end.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def start_epstune(tmp_path, start_job):
    """Start a command as a process of its own, in the same folder as `epstune`."""
    started = []

    def start(*arguments):
        process = start_job(
            [sys.executable, "-m", "studies", *_words(arguments)],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def write(tmp_path):
    """Write an indented text to a file in that folder."""

    def write_file(name, text):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    return write_file


@pytest.fixture
def no_report(monkeypatch):
    """Skip the report of a study with `out`, whose plots take seconds."""
    monkeypatch.setattr("studies.report.write_report", lambda result, out: None, raising=False)
