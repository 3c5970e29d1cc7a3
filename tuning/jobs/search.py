"""What the loop needs of a search."""

from collections.abc import Iterable, Sequence

from tuning.storage.records import Task, Trial


class Search:
    """Anything that is asked for trials and told their results. It does no input or output.

    Attributes:
        in_order: Tell results in the order asked, so that nothing depends on which ends first.
        finished: Set this to end the search although trials are under way.
        could_overlap: It waits for whole batches, and would not in an asynchronous job.
        gives_up: The loop is to end it if its first trials all fail.
        repeats_configs: Its configurations have worked before, so one last failure is suspicious.
        earlier: Trials that it knows from before its start.
    """

    in_order = False
    finished = False
    could_overlap = False
    gives_up = False
    repeats_configs = False
    earlier: Sequence[Trial] = ()

    def ask(self, free: int) -> list[Trial]:
        """New trials, whose ids rise. `free` of them would keep all workers busy.

        The loop asks after each `tell`, and now and then while it waits. The search is over when
        it gives no trial and none is under way.
        """
        raise NotImplementedError

    def tell(self, trial: Trial) -> None:
        """Take a trial that has ended."""

    def charge(self, control: Trial) -> None:
        """Take note of a run that the loop has made to rule out an outage."""


class FixedTasks(Search):
    """The simplest search: all its tasks are known from the start."""

    def __init__(self, tasks: Iterable[Task]) -> None:
        self.trials = [Trial(position, task) for position, task in enumerate(tasks)]
        self._unasked = self.trials

    def ask(self, free: int) -> list[Trial]:
        """All trials, once."""
        trials, self._unasked = self._unasked, []
        return trials
