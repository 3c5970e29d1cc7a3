"""Which keys of a scenario are used, ignored or refused, and their values by type."""

import os
import warnings
from pathlib import Path
from typing import Any

from tuning.checks import time_limit, whole_number
from tuning.errors import InputError, unknown
from tuning.formats.irace.assignments import Code, read_assignments
from tuning.space.operators import as_number

USED = """
    parameterFile forbiddenFile digits configurationsFile execDir
    trainInstancesDir trainInstancesFile instances testInstancesDir testInstancesFile testInstances
    targetRunner targetRunnerLauncher targetRunnerLauncherArgs targetCmdline targetRunnerRetries
    targetRunnerTimeout targetEvaluator maxExperiments minExperiments maxTime minMeasurableTime
    boundMax boundPar boundDigits capping testNbElites deterministic seed parallel
""".split()  # noqa: SIM905

# These steer irace's own search, log or dispatch. The tuning problem is the same without them.
IGNORED = """
    scenarioFile logFile recoveryFile sampleInstances testIterationElites testType firstTest
    eachTest blockSize targetRunnerData budgetEstimation loadBalancing mpi quiet debugLevel
    softRestart softRestartThreshold elitist elitistNewInstances elitistLimit cappingAfterFirstTest
    cappingType boundType boundAsTimeout postselection nbIterations nbExperimentsPerIteration
    minNbSurvival nbConfigurations mu confidence
""".split()  # noqa: SIM905

REFUSED = {
    "repairConfiguration": "state the rule under [forbidden], or as dependent bounds",
    "forbiddenExps": "put the rules under [forbidden] in the parameter file",
    "initConfigurations": "put them in a configurationsFile",
    "parameters": "put them in a parameterFile",
    "targetRunnerParallel": "use --jobs or --scheduler",
    "batchmode": "let the runner make the run itself, and use --scheduler",
    "aclib": "use a target runner with irace's own protocol",
}


class Keys:
    """The settings of one scenario file. An empty string, NULL and NA mean "not set"."""

    def __init__(self, path: Path) -> None:
        self.folder = Path(os.path.abspath(path)).parent
        self._path = path
        self._found = read_assignments(path)
        for key, (value, line) in self._found.items():
            if key in REFUSED and value not in (None, "", 0, "0", []):
                raise line.error(f"{key} is not supported: {REFUSED[key]}")
            # irace leaves names that begin with a dot to the user.
            if not key.startswith(".") and key not in (known := [*USED, *IGNORED, *REFUSED]):
                raise line.error(str(unknown("key", key, known)).partition(" Known:")[0])
        for key in self._found:
            if key in IGNORED:
                self.warn(key, "is ignored")

    def __contains__(self, key: str) -> bool:
        return key in self._found

    def error(self, key: str, cause: object) -> InputError:
        """A mistake in the value of `key`, or in its default."""
        place = self._found[key].line.place if key in self._found else self._path
        return InputError(f"{place}: {key}: {cause}")

    def warn(self, key: str, remark: str) -> None:
        """Say something about a key that the file sets."""
        warnings.warn(f"{self._found[key].line.place}: {key} {remark}", stacklevel=4)

    def value(self, key: str) -> Any:
        """A value of any type, or None."""
        value = self._found[key].value if key in self._found else None
        if isinstance(value, Code):
            raise self.error(key, value.cause)
        return None if value in ("", []) else value

    def text(self, key: str) -> str | None:
        """A string."""
        if (value := self.value(key)) is None or isinstance(value, str):
            return value
        raise self.error(key, f"expected text in quotes, not {value!r}")

    def path(self, key: str) -> Path | None:
        """A path, relative to the scenario file."""
        if (text := self.text(key)) is None:
            return None
        path = self.folder / os.path.expanduser(text)
        if "\\" in text and not os.path.exists(path):  # written on Windows
            path = self.folder / text.replace("\\", "/")
        return path

    def number(self, key: str) -> float | None:
        """A number, which irace also takes in quotes or as TRUE and FALSE."""
        if (value := self.value(key)) is None:
            return None
        value = {"TRUE": 1, "FALSE": 0}.get(value.upper(), value) if type(value) is str else value
        if isinstance(value, list) or (number := as_number(value)) is None:
            raise self.error(key, f"expected a number, not {value!r}")
        return float(number)

    def seconds(self, key: str) -> float | None:
        """A time; 0 means that none is set."""
        number = self.number(key)
        try:
            return time_limit(number or None, "the value")
        except InputError as error:
            raise self.error(key, error) from None

    def count(self, key: str) -> int | None:
        """A whole number that is not negative."""
        if (number := self.number(key)) is None:
            return None
        try:
            return whole_number("the value", number, 0)
        except InputError as error:
            raise self.error(key, error) from None
