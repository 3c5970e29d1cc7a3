"""A model of the EMA Workbench, version 2.5 or 3, as a `Problem` over its levers.

The Workbench's own `run_model` evaluates it, so constants, `variable_name`, an outcome's `function`
and replications mean what they mean there. Its experiment runner is not used: after a failed
experiment, that returns the outcomes of the experiment before.
"""

import inspect
import math
import numbers
import os
import shutil
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, chdir, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from moea.errors import InputError, unknown
from moea.problems.outcome import Outcome
from moea.problems.problem import NoAnswer, Problem
from moea.problems.variables import Binary, Categorical

_ONE_AT_A_TIME = threading.RLock()  # a model keeps the state of an experiment on itself
_HOW_TO_SET = (
    "Give a scenario with moea.as_problem(model, reference={...}), or as `reference = {...}` "
    "beside the model in its file"
)


def is_ema_model(value: Any) -> bool:
    """Whether ``value`` is a model of the EMA Workbench. This does not import the Workbench."""
    return _is_a(value, "AbstractModel")


def ema_errors() -> tuple[type[BaseException], ...]:
    """The base of the Workbench's errors, if it is loaded. `except Exception` misses them."""
    module = sys.modules.get("ema_workbench.util.ema_exceptions")
    return (module.EMAError,) if module else ()


def ema_problem(
    model: Any, reference: Any, constraints: Any, *, in_scenarios: bool = False
) -> Problem:
    """The search over the levers of ``model`` in the scenario ``reference``.

    With ``in_scenarios``, it is left to the caller to `check_uncertainties`.
    """
    try:
        fn = EmaModel(model, reference, constraints)
        problem = Problem(
            fn,
            [lever.bounds for lever in fn.levers for _ in lever.variable_names],
            len(fn.objectives),
            maximize=[model.outcomes[name].kind == 1 for name in fn.objectives],
            constraints=bool(fn.constraints),
            constraint_names=[constraint.name for constraint in fn.constraints] or None,
            integer=[lever.integer for lever in fn.levers for _ in lever.variable_names],
            name=model.name,
            objective_names=fn.objectives,
            variable_names=[name for lever in fn.levers for name in lever.variable_names],
        )
    except InputError as error:
        raise InputError(f"{model.name}: {error}") from None
    if not in_scenarios:
        fn.check_uncertainties()
    return problem


class EmaModel:
    """The `fn` of the problem. It is an object, not a closure, so that it pickles."""

    def __init__(self, model: Any, reference: Any, constraints: Any) -> None:
        if not len(model.levers):
            raise InputError("the model has no levers, so there is nothing to search over")
        self.model = model
        self.levers = [_Lever(parameter) for parameter in model.levers]
        self.objectives = _objective_names(model)
        defaults = {u.name: u.default for u in model.uncertainties if u.default is not None}
        self.reference = defaults | _as_scenario(model, {} if reference is None else reference)
        self.constraints = _as_constraints(model, constraints)

    def __call__(self, x: np.ndarray, scenario: Mapping[str, Any] | None = None) -> Outcome:
        """Evaluate a design. The uncertainties in ``scenario`` replace those of the reference."""
        uncertainties = self.reference | _as_scenario(self.model, scenario or {})
        values = iter(x.tolist())
        policy = {lever.name: lever.take(values) for lever in self.levers}
        outcomes = _run(self.model, uncertainties, policy)
        distances = [
            _distance(constraint, uncertainties | policy, outcomes)
            for constraint in self.constraints
        ]
        info = {
            name: value
            for name, value in outcomes.items()
            if name not in self.objectives and isinstance(value, numbers.Real)
        }
        objectives = [outcomes[name] for name in self.objectives]
        return Outcome(objectives, constraints=distances or None, info=info)

    def check_uncertainties(self, in_scenarios: Iterable[str] = ()) -> None:
        """Refuse or report those that are set neither in the reference nor ``in_scenarios``."""
        known = {*self.reference, *in_scenarios}
        for constraint in self.constraints:
            for name in constraint.parameter_names:
                if name in self.model.uncertainties and name not in known:
                    raise InputError(
                        f"{self.model.name}: the constraint {constraint.name!r} needs the "
                        f"uncertainty {name}, which has no value. {_HOW_TO_SET}"
                    )
        _report_unset_uncertainties(self.model, known)

    def uncertainty_examples(self) -> dict[str, Any]:
        """For each uncertainty a value of its type, or a tuple of its categories' labels."""
        examples: dict[str, Any] = {}
        for parameter in self.model.uncertainties:
            if _is_a(parameter, "BooleanParameter"):
                examples[parameter.name] = False
            elif _is_a(parameter, "CategoricalParameter"):
                examples[parameter.name] = tuple(_labelled(list(parameter.categories)))
            else:
                examples[parameter.name] = 0 if _is_a(parameter, "IntegerParameter") else 0.0
        return examples

    def from_labels(self, scenario: Mapping[str, Any]) -> dict[str, Any]:
        """The scenario with each category's value in place of its label."""
        values = dict(scenario)
        for name, example in self.uncertainty_examples().items():
            if name in values and isinstance(example, tuple):
                categories = self.model.uncertainties[name].categories
                values[name] = _labelled(list(categories))[values[name]]
        return values

    def settings(self) -> dict[str, list[Any]]:
        """The data that decide the model's answers, so that a store can notice a change."""
        model = self.model
        parameters = [*model.levers, *model.uncertainties]
        attributes = {
            name: value
            for name, value in vars(model).items()
            if not name.startswith("_") and name not in ("policy", "constraints_output")
        }
        model_file = b""
        if _is_a(model, "FileModel"):
            model_file = Path(model.working_directory, model.model_file).read_bytes()
        return {
            "reference scenario": sorted(self.reference.items()),
            "constants": [
                (c.name, getattr(c, "variable_name", None), c.value)  # 2.5 has no variable_name
                for c in model.constants
            ],
            "parameters": [(p.name, p.variable_name) for p in parameters],
            "categories": [lever.categories for lever in self.levers],
            "outcomes": [(o.name, o.variable_name, o.function) for o in model.outcomes],
            "constraints": [(c.name, c.variable_name, c.function) for c in self.constraints],
            "replications": getattr(model, "replications", []),
            "model": [attributes, model_file],
        }


class _Lever:
    """A lever as variables of the problem: one, or one for each element if it has a `shape`."""

    def __init__(self, parameter: Any) -> None:
        self.name = parameter.name
        shape = getattr(parameter, "shape", None)  # new in version 3
        self.has_shape = shape is not None
        self.variable_names = [self.name]
        if shape is not None:
            self.variable_names = [f"{self.name}_{i}" for i in range(math.prod(shape))]
        self.integer = _is_a(parameter, "IntegerParameter")
        self.categories: dict[Any, Any] = {}  # from what results show to what the model is given
        self.bounds: Binary | Categorical | tuple[float, float]
        if _is_a(parameter, "BooleanParameter"):
            self.categories = {0: False, 1: True}
            self.bounds = Binary()
        elif _is_a(parameter, "CategoricalParameter"):
            self.categories = _labelled(list(parameter.categories))
            self.bounds = Categorical(list(self.categories))
        else:
            low, high = float(parameter.lower_bound), float(parameter.upper_bound)
            if not (math.isfinite(low) and math.isfinite(high)):
                raise InputError(f"the lever {self.name} needs finite bounds, got ({low}, {high})")
            self.bounds = low, high

    def take(self, values: Iterator[Any]) -> Any:
        """Consume the lever's variables and give its value. Arrays are flat, as when sampled."""
        taken = list(islice(values, len(self.variable_names)))
        if self.categories:
            taken = [self.categories[label] for label in taken]
        else:
            taken = [round(value) if self.integer else float(value) for value in taken]
        if not self.has_shape:
            return taken[0]
        return taken if isinstance(self.bounds, Categorical) else np.array(taken)


def _labelled(categories: list[Any]) -> dict[Any, Any]:
    """The categories' values by label: the value itself if a file can hold it, or else a name."""
    values = [category.value for category in categories]
    labels = [value.item() if isinstance(value, np.generic) else value for value in values]
    is_plain = all(isinstance(label, str | int | float) for label in labels)
    if not is_plain or len(set(labels)) < len(labels):
        labels = [_category_name(category) for category in categories]
    if len(set(labels)) < len(labels):
        labels = [f"{label} {number}" for number, label in enumerate(labels, 1)]
    return dict(zip(labels, values, strict=True))


def _category_name(category: Any) -> str:
    if " at 0x" not in str(category.name):
        return str(category.name)
    # The Workbench named it by its address, which differs from one process to the next.
    return getattr(category.value, "__name__", type(category.value).__name__)


def _objective_names(model: Any) -> list[str]:
    for outcome in model.outcomes:
        if outcome.kind not in (outcome.MINIMIZE, outcome.MAXIMIZE, outcome.INFO):
            raise InputError(
                f"the kind of the outcome {outcome.name} must be ScalarOutcome.MINIMIZE, MAXIMIZE "
                f"or INFO, got {outcome.kind!r}"
            )
    names = [outcome.name for outcome in model.outcomes if outcome.kind != outcome.INFO]
    if len(names) < 2:
        raise InputError(
            f"two objectives or more are needed, but it has {len(names)}. An outcome is an "
            "objective only with kind=ScalarOutcome.MINIMIZE or MAXIMIZE"
        )
    return names


def _as_scenario(model: Any, given: Any) -> dict[str, Any]:
    """A scenario as a dict. Unknown names are refused, where the Workbench would drop them."""
    if not hasattr(given, "items"):
        raise InputError(
            "reference must be one scenario, as a Scenario, a Sample or a dict of uncertainties, "
            f"got {given!r:.100}"
        )
    scenario = dict(given.items())
    for name in scenario:
        if not len(model.uncertainties):
            raise InputError(f"the scenario sets {name!r}, but the model has no uncertainties")
        if name not in model.uncertainties:
            raise unknown("uncertainty", name, model.uncertainties.keys())
    return scenario


def _as_constraints(model: Any, given: Any) -> list[Any]:
    if given is None:
        return []
    constraints = list(given) if isinstance(given, Iterable) else [given]
    parameters = [*model.levers.keys(), *model.uncertainties.keys()]
    for constraint in constraints:
        if not _is_a(constraint, "Constraint"):
            raise InputError(f"constraints must be the Workbench's Constraints, got {given!r:.100}")
        for name in constraint.parameter_names:
            if name not in parameters:
                error = unknown("parameter", name, parameters)
                raise InputError(f"the constraint {constraint.name!r} has an {error}")
        for name in constraint.outcome_names:
            if name not in model.outcomes:
                error = unknown("outcome", name, model.outcomes.keys())
                raise InputError(f"the constraint {constraint.name!r} has an {error}")
    return constraints


def _report_unset_uncertainties(model: Any, known: set[str]) -> None:
    """Say which values the model will take for itself, or refuse if it has none."""
    try:
        arguments = dict(inspect.signature(model.function).parameters)
    except (AttributeError, TypeError, ValueError):  # it has no function, or a compiled one
        arguments = {}
    required, shown = [], []
    for uncertainty in model.uncertainties:
        if uncertainty.name in known:
            continue
        for name in uncertainty.variable_name:
            if name not in arguments:
                shown.append(name)
            elif arguments[name].default is inspect.Parameter.empty:
                required.append(uncertainty.name)
            else:
                shown.append(f"{name}={arguments[name].default!r:.40}")
    if required:
        names = ", ".join(dict.fromkeys(required))
        raise InputError(f"{model.name}: these uncertainties have no value: {names}. {_HOW_TO_SET}")
    if shown:
        warnings.warn(
            f"{model.name}: no reference scenario sets these uncertainties, so they keep the "
            f"model's own values: {', '.join(shown)}. {_HOW_TO_SET}.",
            stacklevel=5,
        )


def _run(model: Any, scenario: Mapping[str, Any], policy: Mapping[str, Any]) -> dict[str, Any]:
    """The outcomes of one experiment."""
    from ema_workbench.em_framework import points

    if hasattr(points, "Sample"):  # version 3
        constants = {constant.name: constant.value for constant in model.constants}
        arguments = [points.Sample(), points.Sample(), points.Sample()]
        contents = [scenario, policy, constants]
    else:
        arguments = [points.Scenario(), points.Policy()]
        contents = [scenario, policy]
    for argument, content in zip(arguments, contents, strict=True):
        argument.update(content)
    with _ONE_AT_A_TIME, _isolated(model):
        try:
            model.run_model(*arguments)
        except ema_errors() as error:
            raise NoAnswer(f"{type(error).__name__}: {error}") from error
        return dict(model.outcomes_output)


@contextmanager
def _isolated(model: Any) -> Iterator[None]:
    """Set the model up for one experiment, in a copy of its folder, and restore it afterwards.

    The object itself is used, since its function may read attributes that a lever sets.
    """
    with ExitStack() as stack:
        stack.callback(setattr, model, "__dict__", dict(vars(model)))
        model.policy = None  # it would keep its last policy if the new one had the same name
        model._outcomes_output = {}
        if _is_a(model, "WorkingDirectoryModel"):
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            shutil.copytree(model.working_directory, folder, dirs_exist_ok=True)
            model.working_directory = folder
            stack.enter_context(chdir(os.getcwd()))  # returns from wherever the model goes
        stack.callback(model.cleanup)
        yield


def _distance(constraint: Any, parameters: Mapping[str, Any], outcomes: Mapping[str, Any]) -> float:
    """How far a design is from meeting a constraint. To the Workbench, only 0 is feasible."""
    arguments = [parameters[name] for name in constraint.parameter_names]
    for name in constraint.outcome_names:
        value = outcomes[name]
        arguments.append(value if isinstance(value, numbers.Number) else np.asarray(value))
    distance = constraint.function(*arguments)
    if not isinstance(distance, numbers.Real) or float(distance) < 0:
        raise NoAnswer(
            f"the constraint {constraint.name!r} returned {distance!r:.100}. It must return 0 if "
            "it holds and a positive distance if not, as max(0, x - limit) does"
        )
    return float(distance)


def _is_a(value: Any, class_name: str) -> bool:
    return any(
        kind.__name__ == class_name and kind.__module__.startswith("ema_workbench.")
        for kind in type(value).__mro__
    )
