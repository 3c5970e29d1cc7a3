"""The space of configurations: parameters, their conditions, and forbidden combinations."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, Self, get_args

import numpy as np

from tuning.errors import InputError, unknown
from tuning.space.expressions import Expression, parse
from tuning.space.parameters import NO_DEFAULT, Parameter
from tuning.space.typos import missing_values

Config = dict[str, Any]

MAX_DRAWS = 20_000


class Space:
    """Named parameters, and rules that forbid some combinations of their values.

    A configuration is a dict of the active parameters. A parameter is inactive when its `when` is
    not true, or when one of its bounds reads an inactive parameter. A configuration in which
    dependent bounds leave a parameter no value is forbidden.
    """

    def __init__(
        self, parameters: Mapping[str, Parameter], *, forbidden: Iterable[str] | str | None = ()
    ) -> None:
        if not isinstance(parameters, Mapping) or not parameters:
            raise InputError(f"a space needs a dict of at least one parameter, got {parameters!r}")
        for name, parameter in parameters.items():
            if not isinstance(name, str) or not name:
                raise InputError(f"a parameter's name must be a non-empty string, got {name!r}")
            if not isinstance(parameter, Parameter):
                raise InputError(
                    f"parameter {name!r} must be an Integer, Real, Categorical or Ordinal, "
                    f"got {parameter!r}"
                )
        self._parameters = dict(parameters)
        self._conditions = {
            name: parse(each.when) for name, each in parameters.items() if each.when is not None
        }
        rules = () if forbidden is None else forbidden
        if isinstance(rules, str) or not isinstance(rules, Iterable):
            rules = [rules]
        self._forbidden = [parse(rule) for rule in rules]
        for rule in self._forbidden:
            self._check_read(rule.names, f"the forbidden rule {rule.text!r}")
        self._order = self._dependency_order()
        self._free = {name for name in parameters if not self._parents(name)}
        self._columns = {name: column for column, name in enumerate(parameters)}
        self._warn_of_typos()

    @property
    def names(self) -> list[str]:
        """The parameters' names, in the order given."""
        return list(self._parameters)

    @property
    def forbidden(self) -> list[str]:
        """The rules that forbid combinations."""
        return [rule.text for rule in self._forbidden]

    def __len__(self) -> int:
        return len(self._parameters)

    def __iter__(self) -> Iterator[str]:
        return iter(self._parameters)

    def __getitem__(self, name: str) -> Parameter:
        if name not in self._parameters:
            raise unknown("parameter", name, self._parameters)
        return self._parameters[name]

    def __repr__(self) -> str:
        return f"Space({self._parameters!r}, forbidden={self.forbidden!r})"

    def sample(self, n: int, seed: int = 1) -> list[Config]:
        """`n` allowed configurations, each parameter drawn uniformly on its own scale."""
        for name, value in (("n", n), ("seed", seed)):
            if not isinstance(value, int | np.integer) or value < 0:
                raise InputError(f"{name} must be a whole number of at least 0, got {value!r}")
        rng = np.random.default_rng(seed)
        return [self.draw(rng) for _ in range(n)]

    def validate(self, config: Mapping[str, Any]) -> Config:
        """A user's configuration with its values in their own types and no inactive parameters.

        Raises InputError if a name is unknown, a value is missing or out of range, or the
        combination is forbidden. A parameter with only one value may be left out.
        """
        if not isinstance(config, Mapping):
            raise InputError(f"a configuration must be a dict, got {config!r}")
        self._check_names(config, "a configuration")

        def given(name: str, parameter: Parameter) -> Any:
            if name not in config:
                if parameter.size == 1:
                    return parameter.from_unit(0.5)
                raise InputError(f"the configuration has no value for active parameter {name!r}")
            try:
                return parameter.check(config[name])
            except InputError as error:
                raise InputError(f"parameter {name!r}: {error}") from None

        clean = self._walk(given)
        if isinstance(clean, str):
            raise InputError(f"the configuration {dict(config)!r} is forbidden by {clean}")
        return clean

    def default(self) -> Config | None:
        """The defaults of the parameters that are active under them; None if none has a default.

        It may lie outside the ranges, or be forbidden. A parameter with only one value needs no
        default. Raises InputError if another active parameter has none.
        """
        if all(each.default is NO_DEFAULT for each in self._parameters.values()):
            return None
        values: Config = {}
        missing = []
        for name in self._order:
            if not self._is_active(name, values):
                continue
            parameter = self._parameters[name]
            if parameter.default is not NO_DEFAULT:
                values[name] = parameter.default
            elif (fixed := parameter.within(values)) is not None and fixed.size == 1:
                values[name] = fixed.from_unit(0.5)
            else:
                missing.append(name)
        if missing:
            raise InputError(
                f"some parameters have a default, but not {', '.join(map(repr, missing))}; "
                "give one to each active parameter, or to none"
            )
        return {name: values[name] for name in self._parameters if name in values}

    def describe(self) -> dict[str, Any]:
        """Everything that defines the space, as JSON data."""
        parameters = {}
        for name, parameter in self._parameters.items():
            fields = {"type": type(parameter).__name__.lower(), **parameter.arguments()}
            if "values" in fields:
                fields["values"] = list(fields["values"])
            parameters[name] = fields
        return {"names": self.names, "parameters": parameters, "forbidden": self.forbidden}

    @classmethod
    def from_description(cls, description: Mapping[str, Any]) -> Self:
        """The space that `describe` gave this data for."""
        kinds = {kind.__name__.lower(): kind for kind in get_args(Parameter)}
        parameters = {}
        for name in description["names"]:
            fields = dict(description["parameters"][name])
            parameters[name] = kinds[fields.pop("type")](**fields)
        with warnings.catch_warnings(action="ignore"):  # it warned when it was first made
            return cls(parameters, forbidden=description["forbidden"])

    def build(self, choose: Callable[[str, Parameter], Any]) -> Config | None:
        """The configuration of `choose`'s value for each active parameter; None if forbidden."""
        config = self._walk(choose)
        return None if isinstance(config, str) else config

    def decode(self, units: Sequence[float]) -> Config | None:
        """The configuration at a point of the unit cube; None if forbidden.

        A coordinate is clipped to the cube, and NaN stands for its middle.
        """
        cube = [0.5 if unit != unit else min(max(unit, 0.0), 1.0) for unit in units]
        return self.build(lambda name, each: each.from_unit(cube[self._columns[name]]))

    def encode(self, config: Config) -> list[float]:
        """A configuration's point in the unit cube, with NaN for inactive parameters."""
        units = []
        for name, parameter in self._parameters.items():
            fixed = parameter.within(config) if name in config else None
            units.append(math.nan if fixed is None else fixed.to_unit(config[name]))
        return units

    def draw(self, rng: np.random.Generator) -> Config:
        """One allowed configuration, as `sample` draws them."""
        for _ in range(MAX_DRAWS):
            config = self.decode(rng.random(len(self)).tolist())
            if config is not None:
                return config
        raise InputError(
            f"none of {MAX_DRAWS} random configurations is allowed; "
            "check the forbidden rules and dependent bounds"
        )

    def _parents(self, name: str) -> frozenset[str]:
        """The parameters that this one's condition and bounds read."""
        condition: Expression | None = self._conditions.get(name)
        names = self._parameters[name].bound_names
        return names if condition is None else names | condition.names

    def _is_active(self, name: str, values: Config) -> bool:
        if name in self._conditions and not self._conditions[name].holds(values):
            return False
        return self._parameters[name].bound_names <= values.keys()

    def _walk(self, choose: Callable[[str, Parameter], Any]) -> Config | str:
        """A configuration, or else what forbids it."""
        values: Config = {}
        for name in self._order:
            if name in self._free:
                values[name] = choose(name, self._parameters[name])
                continue
            if not self._is_active(name, values):
                continue
            fixed = self._parameters[name].within(values)
            if fixed is None:
                return f"the bounds of {name!r}, which leave it no value"
            values[name] = choose(name, fixed)
        for rule in self._forbidden:
            if rule.holds(values):
                return f"the rule {rule.text!r}"
        return {name: values[name] for name in self._parameters if name in values}

    def _check_names(self, names: Iterable[str], where: str) -> None:
        for name in sorted(names, key=str):
            if name not in self._parameters:
                raise InputError(f"in {where}: {unknown('parameter', name, self._parameters)}")

    def _check_read(self, names: frozenset[str], where: str) -> None:
        """The same for the names in an expression, with help for habits from Python."""
        strangers = names - self._parameters.keys()
        if "None" in strangers:
            raise InputError(f"in {where}: write is.na(NAME) to test for None")
        for name in self._parameters if strangers else ():
            if name.partition("-")[0] in strangers:
                raise InputError(f"in {where}: write the name {name!r} in backticks, as `{name}`")
        self._check_names(names, where)

    def _warn_of_typos(self) -> None:
        """It is no error: irace accepts it, and a user may have taken a value out on purpose."""
        places = {f"the condition of {name!r}": each for name, each in self._conditions.items()}
        places |= {f"the forbidden rule {rule.text!r}": rule for rule in self._forbidden}
        for where, expression in places.items():
            for cause in missing_values(expression, self._parameters):
                warnings.warn(f"in {where}, {cause}", stacklevel=3)

    def _dependency_order(self) -> list[str]:
        sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(self._parameters, ()))
        for name in self._parameters:
            self._check_read(self._parents(name), f"the condition or bounds of {name!r}")
            sorter.add(name, *sorted(self._parents(name)))
        try:
            return list(sorter.static_order())
        except CycleError as error:
            cycle = " -> ".join(error.args[1])
            raise InputError(f"parameters depend on each other in a cycle: {cycle}") from None
