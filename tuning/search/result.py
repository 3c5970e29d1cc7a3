"""What a search found, and how the store keeps that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from statistics import mean
from typing import Any, NamedTuple

from tuning.analysis import Step, importance
from tuning.analysis.front import Member, TradeOff
from tuning.analysis.front_verdict import with_all_costs
from tuning.analysis.verdict import Verdict, judge
from tuning.errors import InputError
from tuning.instances import TEST_PREFIX
from tuning.search.table import to_dataframe
from tuning.space import Space
from tuning.storage.records import Config, Run, config_key
from tuning.storage.store import Store
from tuning.tuners import DEFAULT_TUNER
from tuning.tuners.base import SEED_LIMIT, key_of

Ablate = Callable[[Config, int | None], list[Step]]


class Incumbent(NamedTuple):
    """The recommended configuration after `runs` runs, and its mean cost up to then."""

    runs: int
    config: Config
    cost: float


@dataclass(frozen=True)
class TuneResult:
    """What a tuning job found. All costs are in the target's own sign.

    With several costs, `best` is the balanced member of the `front`, and `cost`, `test_cost`, the
    verdict, the importance and the ablation speak of the first cost alone.

    Attributes:
        best: The recommended configuration.
        cost: Its mean over the runs that chose it. That flatters it; `test_cost` does not.
            Those runs may not cover all training instances: see `instances_met`.
        runs: The number of runs in the search, which `history` lists.
        trace: Each change of the recommendation.
        test: The best configuration's runs in the final test.
        other_tests: Those of the default and of further elites, on the same instances and seeds.
        elites: The few best configurations, `best` first.
        default: The job's default, or else the first of the initial configurations.
        stopped: Why the search ended: "budget", "time", "exhausted" or "callback"; None if it has
            not. It is "interrupted" or "error" in the `result` of an exception that ended the job.
        instances: The number of training instances.
        held_out: The names of the test instances that are no training instances.
        trade_off: The named costs, their limits and the search's estimates; None without `costs`.
    """

    best: Config
    cost: float
    runs: int
    history: list[Run] = field(repr=False)
    trace: list[Incumbent] = field(repr=False)
    test: list[Run] = field(default_factory=list, repr=False)
    other_tests: list[Run] = field(default_factory=list, repr=False)
    elites: list[Config] = field(default_factory=list, repr=False, compare=False)
    default: Config | None = field(default=None, repr=False, compare=False)
    stopped: str | None = field(default=None, repr=False, compare=False)
    tuner: str = field(default=DEFAULT_TUNER, compare=False)
    maximize: bool = field(default=False, repr=False, compare=False)
    deterministic: bool = field(default=False, repr=False, compare=False)
    instances: int = field(default=1, repr=False, compare=False)
    held_out: tuple[str, ...] = field(default=(), repr=False, compare=False)
    trade_off: TradeOff | None = field(default=None, repr=False)

    @property
    def front(self) -> list[Member]:
        """The configurations that trade the named costs off, in the order of the first cost.

        It is empty if the job has no named costs, or if nothing meets its limits.
        """
        return self.trade_off.tested(self.tested) if self.trade_off and self.feasible else []

    @property
    def costs(self) -> dict[str, float]:
        """The best configuration's mean of each named cost."""
        return dict(self.trade_off.balanced.costs) if self.trade_off else {}

    @property
    def feasible(self) -> bool:
        """Whether `best` met the limits in the search. If not, it is only the closest to them."""
        return self.trade_off is None or self.trade_off.feasible

    @property
    def space(self) -> Space:
        """The space that was searched."""
        return self._attached("_space")

    @property
    def failures(self) -> int:
        """The number of failed runs in the search."""
        return sum(run.error is not None for run in self.history)

    @property
    def seconds(self) -> float:
        """The time that the search's runs took together, as a time budget counts it."""
        return sum(run.seconds for run in self.history)

    @property
    def trace_seconds(self) -> list[float]:
        """The seconds spent at each step of `trace`."""
        spent = [0.0]
        for run in self.history:
            spent.append(spent[-1] + run.seconds)
        return [spent[min(step.runs, len(self.history))] for step in self.trace]

    @property
    def test_cost(self) -> float | None:
        """The mean cost in the final test; None if there was none, or if one of its runs failed."""
        costs = [run.cost for run in self.test if run.cost is not None]
        return mean(costs) if costs and len(costs) == len(self.test) else None

    @property
    def instances_met(self) -> int:
        """The number of training instances on which the search ran the best configuration."""
        own = (run for run in self.history if run.config == self.best and run.cost is not None)
        return len({run.instance for run in own})

    @property
    def verdict(self) -> Verdict:
        """Whether the final test shows that the best configuration is better than the default."""
        return self.versus(self.default)

    def versus(self, config: Mapping[str, Any] | None) -> Verdict:
        """The verdict with another configuration of the final test in the default's place."""
        verdict = judge(
            self.test,
            None if config is None else self.tested(config),
            held_out=self.held_out,
            search=self.history,
            deterministic=self.deterministic,
            maximize=self.maximize,
        )
        if self.trade_off is None:
            return verdict
        other = None if config is None else dict(config)
        return with_all_costs(verdict, self.trade_off, self.tested, other)

    def tested(self, config: Mapping[str, Any]) -> list[Run]:
        """A configuration's runs in the final test."""
        return [run for run in self.test + self.other_tests if run.config == config]

    def to_dataframe(self) -> Any:
        """Every run as a row of a pandas DataFrame, with the columns of `runs.csv`."""
        return to_dataframe(self)

    def importance(self) -> dict[str, float]:
        """Each parameter's share of the variation in cost. The shares sum to 1."""
        return importance(self.space, self.history, maximize=self.maximize)

    def ablation(
        self, start: Mapping[str, Any] | None = None, repeats: int | None = None
    ) -> list[Step]:
        """The steps from `start`, or else from the default, to the best. This makes runs.

        Each configuration on the way runs `repeats` times on each test instance, or else on each
        training instance; by default, often enough for 10 runs.
        """
        if start is None and (start := self.default) is None:
            raise InputError(
                "an ablation needs a start, since the job had no initial configuration"
            )
        return self._attached("_ablate")(self.space.validate(start), repeats)

    def attach(self, space: Space, ablate: Ablate | None = None) -> "TuneResult":
        """Add what the analyses need. It is no field, so that `asdict` gives plain data."""
        vars(self).update(_space=space, _ablate=ablate)
        return self

    def _attached(self, name: str) -> Any:
        if (value := vars(self).get(name)) is None:
            raise InputError("this needs the result as tune() returns it; repeat that call")
        return value

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_ablate": None}  # the target may be a lambda

    def __setstate__(self, state: dict[str, Any]) -> None:
        missing = {"other_tests": [], "elites": [state["best"]]}  # in a release's pickles
        keys = {run.instance for run in state["test"] if run.instance.startswith(TEST_PREFIX)}
        vars(self).update(missing | {"held_out": tuple(sorted(keys))} | state)


def summary(result: TuneResult) -> dict[str, Any]:
    """A result without its history, as JSON data."""

    def brief(run: Run) -> dict[str, Any]:
        data = {"instance": run.instance, "seed": run.seed, "cost": run.cost, "error": run.error}
        return data | ({"costs": run.costs} if run.costs else {})

    steps = zip(result.trace, result.trace_seconds, strict=True)
    return {
        "best": result.best,
        "cost": result.cost,
        "instances": result.instances,
        "instances_met": result.instances_met,
        "runs": result.runs,
        "seconds": result.seconds,
        "failures": result.failures,
        "tuner": result.tuner,
        "stopped": result.stopped,
        "elites": result.elites,
        "trace": [step._asdict() | {"seconds": seconds} for step, seconds in steps],
        "test_cost": result.test_cost,
        "verdict": result.verdict.describe(),
        "held_out": list(result.held_out),
        "test": [brief(run) for run in result.test],
        "other_tests": [{"config": run.config} | brief(run) for run in result.other_tests],
        "front": [asdict(member) for member in result.front],
        **describe_trade_off(result),
    }


def describe_trade_off(result: TuneResult) -> dict[str, Any]:
    """What a job with named costs adds to its JSON data."""
    if result.trade_off is None:
        return {}
    described = result.trade_off.describe()
    return {"costs": result.costs, "feasible": result.feasible, "trade_off": described}


def search_runs(store: Store, space: Space) -> list[Run]:
    """The stored runs that a tuner asked for, with their parameters in the space's order."""
    return [_in_order(run, space) for run in store.runs() if run.seed < SEED_LIMIT]


def _in_order(run: Run, space: Space) -> Run:
    for name in space:
        if name in run.config:
            run.config[name] = run.config.pop(name)
    return run


def save_result(store: Store, result: TuneResult) -> None:
    """Keep a finished search's result, so that it stands whatever becomes of the tuner."""
    places = {_identity(run): place for place, run in enumerate(store.runs())}
    order = [places[_identity(run)] for run in result.history]
    store.put("result", summary(result) | {"order": order, "limits": _limits(store.settings)})
    store.put("progress", None)


def finished_result(store: Store) -> TuneResult | None:
    """The stored result of a search that ended with the budgets that the job has now."""
    data = store.get("result")
    if data is None or store.get("progress"):
        return None
    if "limits" in data:
        return _restored(store, data) if data["limits"] == _limits(store.settings) else None
    # The release did not note its budget, and left its result in place when a job was extended.
    budget, spent = store.settings["budget"], sum(run.seed < SEED_LIMIT for run in store.runs())
    if spent == data["runs"] and budget in (spent, store.previous_settings["budget"]):
        return _restored(store, data | {"stopped": "budget" if spent == budget else "exhausted"})
    return None


def read_result(store: Store) -> TuneResult | None:
    """What a finished, running or stopped job has found so far; None if no run has worked."""
    if result := finished_result(store):
        return result
    data = store.get("progress") or _from_runs(store)
    if data is None:
        return None
    result = _restored(store, data)  # the note lags behind the runs
    if result.trade_off:
        return result
    costs = [r.cost for r in result.history if r.config == result.best and r.cost is not None]
    return replace(result, cost=mean(costs)).attach(result.space) if costs else result


def _from_runs(store: Store) -> dict[str, Any] | None:
    """Where no recommendation was noted, the configuration that was raced longest stands in."""
    costs: dict[Any, list[float]] = {}
    runs = search_runs(store, Space.from_description(store.settings["space"]))
    for run in runs:
        if run.cost is not None and not run.capped:
            costs.setdefault(key_of(run.config), []).append(run.cost)
    if not costs or "costs" in store.settings:  # only the tuner can tell a front
        return None
    sign = -1 if store.settings["maximize"] else 1
    best = min(costs, key=lambda key: (-len(costs[key]), sign * mean(costs[key])))
    step = {"runs": len(runs), "config": dict(best), "cost": mean(costs[best])}
    return {"best": step["config"], "cost": step["cost"], "trace": [step]}


def _restored(store: Store, data: dict[str, Any]) -> TuneResult:
    settings = store.settings
    space = Space.from_description(settings["space"])
    if "order" in data:
        runs = list(store.runs())
        history = [_in_order(runs[place], space) for place in data["order"]]
    else:
        history = search_runs(store, space)

    def tested(rows: Sequence[dict[str, Any]]) -> list[Run]:
        tasks = ((row.get("config", data["best"]), row["instance"], row["seed"]) for row in rows)
        return [run for task in tasks if (run := store.find(*task))]

    return TuneResult(
        data["best"],
        data["cost"],
        len(history),
        history,
        [Incumbent(step["runs"], step["config"], step["cost"]) for step in data["trace"]],
        test=tested(data.get("test", ())),
        other_tests=tested(data.get("other_tests", ())),
        elites=data.get("elites", [data["best"]]),
        default=settings.get("default", next(iter(settings["initial"]), None)),
        stopped=data.get("stopped"),
        tuner=settings["tuner"],
        maximize=settings["maximize"],
        deterministic=settings["deterministic"],
        instances=len(settings["instances"]) if "instances" in settings else 1,
        held_out=tuple(data["held_out"]) if "held_out" in data else _held_out(settings),
        trade_off=TradeOff.from_description(data["trade_off"]) if "trade_off" in data else None,
    ).attach(space)


def _held_out(settings: Mapping[str, Any]) -> tuple[str, ...]:
    """The releases did not note which test instances were new, but described each instance."""
    seen = {config_key(item) for _, item in settings.get("instances", ())}
    test = settings.get("test_instances", ())
    return tuple(key for key, item in test if config_key(item) not in seen)


def _limits(settings: Mapping[str, Any]) -> list[Any]:
    return [settings.get("budget"), settings.get("time_budget")]


def _identity(run: Run) -> tuple[str, str, int]:
    return config_key(run.config), run.instance, run.seed
