"""The warning that times on the clock measure a busy machine, and not the program alone."""

import warnings

from tuning.storage.records import Run

_MOST_CLOCK_PER_CPU = 1.25
_LEAST_RUNS = 10  # so that one slow start does not decide
_LEAST_CPU_SECONDS = 0.5  # the system counts a program's CPU time in ticks of 0.01 s


class ClockCheck:
    """Compares the costs of runs that are timed by the clock with their CPU times."""

    def __init__(self) -> None:
        self._runs = 0
        self._clock = 0.0
        self._cpu = 0.0
        self._warned = False

    def see(self, run: Run) -> None:
        """Count a run, and warn once when the two times have come apart."""
        if self._warned or run.cost is None or run.censored:
            return
        self._runs += 1
        self._clock += run.cost
        self._cpu += run.cpu_seconds
        is_measurable = self._runs >= _LEAST_RUNS and self._cpu >= _LEAST_CPU_SECONDS
        if is_measurable and self._clock > _MOST_CLOCK_PER_CPU * self._cpu:
            self._warned = True
            warnings.warn(
                f"{self._runs:,} runs took {self._clock:,.1f} s on the clock but {self._cpu:,.1f} "
                "s of CPU time. Unless the program itself waits, the machine is busy, and the "
                "costs depend on its load. Use fewer jobs, or charge CPU time with --cpu-time "
                '(timed="cpu")',
                stacklevel=2,
            )
