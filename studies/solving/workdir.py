"""Evaluations in private copies of the model's folder, and the folders of those that fail."""

import contextlib
import hashlib
import os
import shutil
import tempfile
import uuid
from collections import deque
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np

from moea import Problem
from moea.errors import EvaluationError, InputError
from moea.evaluation.calls import Answers, Call, Failure, answer
from studies.problems.inputs import Inputs, PrivateCopy, remove
from tuning.execution.backends import Backend, Ended
from tuning.execution.worker import Ticket
from tuning.storage.records import Reply

MAX_KEPT = 10  # folders of failed evaluations, each time that a job is started or resumed
_FAILED = "failed"
_COPIES = ".copies-"
_RUNNING = "running"  # a file beside a copy, which says what is being evaluated in it


@dataclass(frozen=True)
class Places:
    """Where one job's copies and kept folders are, on whichever machine is asking."""

    out: Path | None
    job: str
    first_number: int  # of this job's kept folders

    @classmethod
    def prepare(cls, out: Path | None) -> Self:
        """The caller has locked `out`, so any copies in it are those of a job that was killed."""
        if out is None:
            return cls(None, uuid.uuid4().hex[:12], 1)
        for left in out.glob(f"{_COPIES}*"):
            with contextlib.suppress(OSError):
                remove(left)
        numbers = [int(path.name) for path in out.glob(f"{_FAILED}/*") if path.name.isdecimal()]
        return cls(out, uuid.uuid4().hex[:12], max(numbers, default=0) + 1)

    @property
    def copies(self) -> Path:
        """It has a folder for each worker."""
        return self._home / f"{_COPIES}{self.job}"

    @property
    def failed(self) -> Path:
        """It has a numbered folder for each failed evaluation that is kept."""
        return self._home / _FAILED

    @property
    def _home(self) -> Path:
        if self.out is not None and self.out.is_dir():  # a cluster's node may not see it
            return self.out
        return Path(tempfile.gettempdir(), f"epstune-{self.job}")

    def new_copy(self) -> Path:
        """The path for one more worker's copy."""
        self._home.mkdir(mode=0o700, exist_ok=True)
        self.copies.mkdir(exist_ok=True)
        return Path(tempfile.mkdtemp(dir=self.copies), "work")

    def keep(self, copy: Path) -> str:
        """Keep a failed evaluation's files unless enough are kept. Return the words for that."""
        for number in range(self.first_number, self.first_number + MAX_KEPT):
            kept = self.failed / str(number)
            try:
                shutil.copytree(copy, kept, symlinks=True)
            except FileExistsError:
                continue
            except OSError as error:  # the evaluation's own failure matters more
                return f"Its folder could not be kept: {error}"
            return f"Its folder is kept as {kept}"
        return ""

    def clean_up(self) -> None:
        """Remove this machine's copies."""
        with contextlib.suppress(OSError):
            remove(self.copies)
            if self._home != self.out:
                self._home.rmdir()  # unless it has kept folders


@dataclass(frozen=True, eq=False)
class Workdir:
    """Makes each call in this process's copy of the inputs, which it first puts back as it was."""

    inputs: Inputs
    places: Places

    def answer(self, problem: Problem, call: Call) -> Answers:
        """`moea`'s `answer`, with the copy as the current directory."""
        before = os.getcwd()
        try:
            copy = self._enter(problem, call)
        except OSError as error:
            raise InputError(f"cannot make a copy of the workdir: {error}") from None
        try:
            answers = answer(problem, call)
        except EvaluationError as error:
            error.args = (f"{error}\n{self.places.keep(copy)}".rstrip(),)
            raise
        finally:
            os.chdir(before)
            (copy.parent / _RUNNING).unlink(missing_ok=True)
        if not answers.failures and np.isfinite(answers.F).all():
            return answers
        kept = self.places.keep(copy)
        failures = {
            row: Failure(cause, f"{details}\n{kept}".strip())
            for row, (cause, details) in answers.failures.items()
        }
        return answers._replace(failures=failures)

    def _enter(self, problem: Problem, call: Call) -> Path:
        copy = _copy_of(self, os.getpid())
        if program := problem.program:
            # A program that stays running may count on the files that are about to be removed.
            if program.cwd != str(copy.path) or not copy.is_untouched():
                program.close()
            program.cwd = str(copy.path)
        copy.restore()
        (copy.path.parent / _RUNNING).write_text(_key(call))
        os.chdir(copy.path)
        return copy.path


@cache
def _copy_of(workdir: Workdir, _process: int) -> PrivateCopy:
    return PrivateCopy(workdir.inputs, workdir.places.new_copy())


def _key(call: Call) -> str:
    return hashlib.sha256(call.X.tobytes()).hexdigest()


class KeepingFolders:
    """Workers whose copies are kept if they crash or time out, and are removed at the end."""

    def __init__(self, workers: Backend, places: Places) -> None:
        self._workers = workers
        self._places = places

    @property
    def capacity(self) -> int:
        """That of the workers."""
        return self._workers.capacity

    @property
    def runs_here(self) -> bool:
        """That of the workers."""
        return self._workers.runs_here

    def collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        """The workers' replies. That of a lost worker names its folder."""
        ended = self._workers.collect(waiting, block)
        for index, (ticket, reply) in enumerate(ended):
            if isinstance(reply, Reply) and reply.error and reply.unstored is None:
                kept = self._rescue(ticket)
                ended[index] = ticket, reply._replace(error=f"{reply.error}\n{kept}".rstrip())
        return ended

    def cancel(self) -> None:
        """Drop the evaluations that are under way."""
        self._workers.cancel()

    def close(self) -> None:
        """End the workers, and remove their copies."""
        self._workers.close()
        self._places.clean_up()
        _copy_of.cache_clear()

    def _rescue(self, ticket: Ticket) -> str:
        assert ticket.task.unstored is not None
        key = _key(ticket.task.unstored["call"])
        kept = ""
        for running in self._places.copies.glob(f"*/{_RUNNING}"):
            with contextlib.suppress(OSError):  # another worker's comes and goes
                if running.read_text() == key:
                    kept = self._places.keep(running.parent / "work")
                    remove(running.parent)
                    break
        return kept
