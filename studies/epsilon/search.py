"""One search for ε on an open experiment."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any

from studies.epsilon.archive_search import search_archive_epsilon
from studies.epsilon.space import STATIC, SearchOptions, SearchResult, static_options
from studies.problems.loading import LoadedProblem
from studies.runs.experiment import Experiment
from studies.runs.ownership import FINISHED, search_name
from tuning import InputError, Space
from tuning.search import search as ask_run_tell
from tuning.search.tuner_search import Scoring
from tuning.storage.records import Config, Run, config_key


def stored_search(
    experiment: Experiment, instances: Sequence[LoadedProblem], search: SearchOptions
) -> SearchResult | None:
    """The result of this very search, if it has been finished in the experiment's store."""
    data = experiment.store.get(_key(instances, search))
    return None if data is None else SearchResult(**data)


def search_epsilon(
    experiment: Experiment, instances: Sequence[LoadedProblem], search: SearchOptions
) -> SearchResult:
    """Search for one ε for all the instances. A finished search is not even replayed."""
    spent = 0
    if not (found := stored_search(experiment, instances, search)):
        name = search_name(experiment.store, _key(instances, search))
        if search.optimiser == STATIC:
            found = _search_static(experiment, instances, search, name)
        else:
            found = search_archive_epsilon(experiment, instances[0], search, name)
        experiment.store.put(_key(instances, search), vars(found))
        spent = found.runs
    if experiment.loop.progress:
        experiment.loop.progress(search.budget - spent)
    return found


def _search_static(
    experiment: Experiment, instances: Sequence[LoadedProblem], search: SearchOptions, name: str
) -> SearchResult:
    n_obj = instances[0].case.n_obj
    scoring = _StaticScoring(experiment, instances, search.parameters(n_obj))
    thought = experiment.loop.search_seconds
    result = ask_run_tell(
        experiment.loop,
        scoring.space,
        [instance.case.label for instance in instances],
        tuner=search.tuner,
        tuner_options=search.tuner_options,
        budget=search.budget,
        seed=search.seed,
        maximize=True,
        name=name,
        scoring=scoring,
    )
    own_seconds = experiment.loop.search_seconds - thought
    scores: dict[tuple[Any, ...], list[float]] = defaultdict(list)
    for run in result.history:
        if run.cost is not None:
            scores[tuple(run.config.items())].append(run.cost)
    return SearchResult(
        {"algorithm": "static", **static_options(result.best, n_obj)},
        result.runs,
        own_seconds + sum(run.seconds for run in result.history),
        sum(run.info.get("invalid", 0) for run in result.history),
        [(dict(config), fmean(costs), len(costs)) for config, costs in scores.items()],
        [(spent, score) for spent, _, score in result.trace],
    )


def _key(instances: Sequence[LoadedProblem], search: SearchOptions) -> str:
    labels = [instance.case.label for instance in instances]
    given = [asdict(s.box) for s in instances if s.box and s.box.source == "given"]
    return FINISHED + config_key([labels, search.settings(), *given])


class _StaticScoring(Scoring):
    """Points become scored runs of `static`, so that searches in different spaces share runs."""

    def __init__(
        self, experiment: Experiment, instances: Sequence[LoadedProblem], space: Space
    ) -> None:
        super().__init__(space)
        self._experiment = experiment
        self._n_obj = instances[0].case.n_obj
        boxes = {instance.case.label: experiment.fixed_box(instance) for instance in instances}
        self._boxes = {
            label: None if box.source == "nominal" else [box.ideal, box.nadir]
            for label, box in boxes.items()
        }

    def config(self, point: Config, instance: str) -> Config:
        options = static_options(point, self._n_obj)
        return {"algorithm": "static", **options, "score": self._boxes[instance]}

    def scored(self, run: Run, point: Config) -> Run:
        return replace(self._experiment.checked(run), config=point)

    def point(self, run: Run) -> Config | None:
        values = run.config.get("divisions") or run.config.get("epsilon")
        if values and run.instance in self._boxes:
            with suppress(InputError):  # a shared ε has one name
                point = self.space.validate(dict(zip(self.space.names, values, strict=False)))
                if config_key(self.config(point, run.instance)) == config_key(run.config):
                    return point
        return None
