"""Checking that parallel runs do not disturb each other through files, by repeating some alone."""

import os
import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterable

from tuning.errors import InputError
from tuning.execution.backends import Backend, Ended
from tuning.execution.failures import TIMEOUT, is_signalled
from tuning.execution.files import FolderWatch
from tuning.execution.worker import Stop, Ticket
from tuning.storage.records import Reply, Task

_SAMPLE = 2  # runs that one check repeats
_AGREEING = 3  # repeats that must agree before a different result is blamed on the files
_IN_HAND = 2  # runs for each worker that may be under way when a check falls due
_NAMED = 3  # files in a message


class Interference(InputError):
    """A run gave another result beside others than it gives alone."""


class CheckedWorkers:
    """Workers whose results are checked once they are seen to use the same files again and again.

    A check lets the runs under way end, repeats two of them alone, and only then hands their
    results on. The number of runs between two checks doubles, so a long job pays little.

    Attributes:
        reused: The files that gave rise to the checks.
        on_reuse: Is called when there are more of those.
        is_noisy: Whether results vary by themselves, so that nothing can be checked.
    """

    def __init__(
        self,
        workers: Backend,
        folders: Collection[str],
        same: Callable[[Reply, Reply], bool],
        cure: str,
        unchecked: Collection[str] = (),
    ) -> None:
        """`same` compares two results, and `unchecked` names instances that use no files."""
        self.reused: set[str] = set()
        self.on_reuse: Callable[[], object] = lambda: None
        self.is_noisy = False
        self._workers = workers
        self._watch = FolderWatch(folders)
        self._same = same
        self._cure = cure
        self._unchecked = unchecked
        self._has_folders = bool(folders)
        self._under_way = 0
        self._ended = 0
        self._passed = 0  # results handed on since the first check
        self._next_check = 0
        self._held: Ended = []
        self._sample: list[tuple[Task, Reply]] | None = None  # those yet to be repeated
        self._repeats: list[Reply] = []  # of the first in the sample
        self._waiting: deque[Ticket] = deque()  # a repeat, or a task that a lost worker left

    @property
    def capacity(self) -> int:
        """That of the workers."""
        return self._workers.capacity

    @property
    def runs_here(self) -> bool:
        """That of the workers."""
        return self._workers.runs_here

    def collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        """The workers' results, or none while a check goes on."""
        if self._sample is not None:
            return self._repeat(block)
        ended = self._collect(self._waiting if self._held else waiting, block)
        self._look(ended)
        if stops := [each for each in ended if isinstance(each[1], Stop)]:
            return stops if self._held else ended  # the job ends before it can check those
        is_due = self.reused and not self.is_noisy and self._passed >= self._next_check
        if not (self._held or (is_due and self._checkable(ended))):
            self._passed += len(ended) if self.reused else 0
            return ended
        self._held += ended
        if not (self._under_way or self._waiting):
            self._sample = self._checkable(self._held)[:_SAMPLE]
        return []

    def check(self, results: Iterable[tuple[Task, Reply]]) -> None:
        """Repeat these runs alone. Nothing may be under way."""
        self._sample = [] if self.is_noisy else list(results)
        while self._sample is not None:
            self._repeat(block=True)

    def hint(self) -> str | None:
        """What to add to the message of a failure, if files may have caused it."""
        self._watch.look(now=True)
        files = self.reused or {path for path in self._watch.written if os.path.isfile(path)}
        if not files or self.capacity == 1:
            return None
        return (
            f"Evaluations ran in parallel and wrote to {_listed(files)}. If they have disturbed "
            f"each other: {self._cure}"
        )

    def cancel(self) -> None:
        """Drop the runs that are under way, and those that could not be checked."""
        self._workers.cancel()
        self._under_way = 0
        self._held = []
        self._sample = None
        self._repeats = []
        self._waiting.clear()

    def close(self) -> None:
        """End the workers."""
        self._workers.close()

    def _collect(self, waiting: deque[Ticket], block: bool) -> Ended:
        offered = waiting
        if self._is_wary():  # a cluster would take all that wait, and a check must outwait them
            room = min(_IN_HAND * self.capacity - self._under_way, len(waiting))
            offered = deque(waiting.popleft() for _ in range(room))
        before = len(offered)
        try:
            ended = self._workers.collect(offered, block)
            self._under_way += before - len(offered) - len(ended)
        finally:
            if offered is not waiting:
                waiting.extendleft(reversed(offered))
        self._ended += len(ended)
        return ended

    def _is_wary(self) -> bool:
        """Whether checks are being made, or it is too early to tell that none will be."""
        if not self._has_folders or self.is_noisy:
            return False
        return bool(self.reused) or self._ended < _IN_HAND * self.capacity

    def _look(self, ended: Ended) -> None:
        if self.capacity == 1:
            return
        self._watch.look()
        count = len(self.reused)
        self.reused |= self._watch.reused
        for _, message in ended:
            self.reused.update(message.reused if isinstance(message, Reply) else ())
        if len(self.reused) > count:
            self.on_reuse()

    def _checkable(self, ended: Ended) -> list[tuple[Task, Reply]]:
        return [
            (ticket.task, reply)
            for ticket, reply in ended
            if _is_result(reply) and isinstance(reply, Reply)
            if ticket.task.instance not in self._unchecked
        ]

    def _repeat(self, block: bool) -> Ended:
        """Take the check one step further, and release the held results when it is over."""
        if not self._sample:
            return self._release()
        task, original = self._sample[0]
        if not (self._under_way or self._waiting):
            self._waiting.append(Ticket(task))
        for _, repeat in self._collect(self._waiting, block):
            if isinstance(repeat, Stop):
                raise repeat.error from repeat.cause
            self._judge(original, repeat)
        return []

    def _judge(self, original: Reply, repeat: Reply) -> None:
        assert self._sample
        if not _is_result(repeat) or (not self._repeats and self._agree(original, repeat)):
            self._repeats = []
            del self._sample[0]
            return
        self._repeats.append(repeat)
        if not self._agree(self._repeats[0], repeat):
            self.is_noisy = True
            self._repeats = []
            self._sample = []
            warnings.warn(
                f"evaluations run in parallel and write to {_listed(self.reused)}. The model's "
                "values vary by themselves, so it cannot be checked that they do not disturb each "
                f"other. If they may: {self._cure}",
                stacklevel=2,
            )
        elif len(self._repeats) == _AGREEING:
            self.cancel()
            raise Interference(
                "parallel evaluations disturb each other: the model gave other values alone than "
                f"beside other evaluations, and they all write to {_listed(self.reused)}. The "
                f"results that were made in parallel are not used. To cure it: {self._cure}"
            )

    def _agree(self, first: Reply, second: Reply) -> bool:
        if first.error is None and second.error is None:
            return self._same(first, second)
        return first.error is not None and second.error is not None

    def _release(self) -> Ended:
        held, self._held = self._held, []
        self._sample = None
        self._passed += len(held)
        self._next_check = 2 * self._passed
        return held


def _is_result(message: Reply | Stop) -> bool:
    """Whether a run came to its own end. The time that it takes does depend on other runs."""
    if isinstance(message, Stop) or is_signalled(message.error):
        return False
    return not (message.error or "").startswith(TIMEOUT)


def _listed(paths: Collection[str]) -> str:
    """The first few, from the current directory. A folder is named only if no file is."""
    files = [path for path in paths if not os.path.isdir(path)]
    if not files:
        return f"files in {min(paths)}"
    here = os.path.join(os.getcwd(), "")
    names = sorted((path.removeprefix(here) for path in files), key=lambda name: (len(name), name))
    return ", ".join(names[:_NAMED]) + (" and more" if len(names) > _NAMED else "")
