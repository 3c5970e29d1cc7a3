"""One search for ε on an open experiment."""

import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any, cast

from studies.epsilon.archive_search import search_archive_epsilon
from studies.epsilon.space import STATIC, SearchOptions, SearchResult, static_options
from studies.problems.loading import LoadedProblem
from studies.runs.experiment import Experiment
from studies.runs.ownership import FINISHED, Claim, claim
from tuning import InputError, Space
from tuning.execution.evaluator import Evaluator
from tuning.search import search as ask_run_tell
from tuning.storage.records import Run, Task, config_key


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
        own = claim(experiment, _key(instances, search), search.optimiser, instances)
        if search.optimiser == STATIC:
            found = _search_static(experiment, instances, search, own)
        else:
            found = search_archive_epsilon(experiment, instances[0], search, own)
        experiment.store.put(_key(instances, search), vars(found))
        spent = found.runs
    if experiment.evaluator.progress:
        experiment.evaluator.progress(search.budget - spent)
    return found


def _search_static(
    experiment: Experiment, instances: Sequence[LoadedProblem], search: SearchOptions, own: Claim
) -> SearchResult:
    n_obj = instances[0].case.n_obj
    scorer = _Scorer(experiment, instances)
    parameters = search.parameters(n_obj)
    start = time.thread_time()
    result = ask_run_tell(
        cast(Evaluator, scorer),
        parameters,
        [instance.case.label for instance in instances],
        tuner=search.tuner,
        tuner_options=search.tuner_options,
        budget=search.budget,
        seed=search.seed,
        maximize=True,
        stored=scorer.as_points(own.runs, parameters)[: search.budget],
        name=own.name,
    )
    own_seconds = time.thread_time() - start - scorer.waited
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


class _Scorer:
    """The evaluator as a search sees it: points of its space become scored runs of `static`.

    So searches in different spaces share their runs.
    """

    def __init__(self, experiment: Experiment, instances: Sequence[LoadedProblem]) -> None:
        self._experiment = experiment
        self._n_obj = instances[0].case.n_obj
        boxes = {instance.case.label: experiment.fixed_box(instance) for instance in instances}
        self._boxes = {
            label: None if box.source == "nominal" else [box.ideal, box.nadir]
            for label, box in boxes.items()
        }
        self.store, self.progress = experiment.store, experiment.evaluator.progress
        self.waited = 0.0

    def run(self, tasks: Iterable[Task]) -> list[Run]:
        asked = list(tasks)
        start = time.thread_time()
        runs = self._experiment.run(
            [(self._config(point, label), label, seed) for point, label, seed in asked]
        )
        self.waited += time.thread_time() - start
        return [replace(run, config=point) for run, (point, *_) in zip(runs, asked, strict=True)]

    def has(self, task: Task) -> bool:
        point, label, seed = task
        return self._experiment.evaluator.has((self._config(point, label), label, seed))

    def as_points(self, runs: Iterable[Run], space: Space) -> list[Run]:
        """Those of the stored runs that a search in this space could have made."""
        points = []
        for run in runs:
            if "score" in run.config:
                values = run.config.get("divisions") or run.config["epsilon"]
                with suppress(InputError):  # a shared ε has one name
                    point = space.validate(dict(zip(space.names, values, strict=False)))
                    if config_key(self._config(point, run.instance)) == config_key(run.config):
                        points.append(replace(run, config=point))
        return points

    def _config(self, point: dict[str, Any], label: str) -> dict[str, Any]:
        options = static_options(point, self._n_obj)
        return {"algorithm": "static", **options, "score": self._boxes[label]}
