"""Reproduce items of the paper on one store, so that they share their runs."""

import json
import subprocess
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from moea.errors import unknown
from moea.problems import BENCHMARKS
from studies.epsilon.estimate import Workload, announce
from studies.json_output import plain
from studies.paper.context import POP_SIZE, Paper
from studies.paper.items import ITEMS, SURVEY, Item, Summary, item_names
from studies.paper.page import keep, write_reproduction
from studies.paper.presets import PRESETS, Preset
from studies.paper.survey import PRESETS as SURVEYS
from studies.paper.survey import Survey
from studies.problems.loading import as_instances
from studies.results.stored import COMPARE
from studies.runs.experiment import Setup, open_experiment
from tuning.tuners import DEFAULT_TUNER

_ALGORITHMS = ("static", "gde", "cogde", "auto", "moead", "hype-sms")
#: An item's runs, the call that makes them and gives our numbers, and the published ones.
_Job = tuple[Workload, Callable[[], dict[str, Any]], dict[str, Any]]


@dataclass(frozen=True)
class ReproductionOptions:
    """The items to make, by name or as "all", and their size.

    The size of a run comes from `preset`, whatever `setup` says.
    """

    items: Sequence[str]
    preset: Preset | Survey
    setup: Setup


def preset_for(asked: Iterable[str], name: str) -> Preset | Survey:
    """The size called `name`, of the survey or of the paper's items."""
    presets = SURVEYS if item_names(asked) == [SURVEY] else PRESETS
    if name not in presets:
        raise unknown("preset", name, presets)
    return presets[name]


def reproduce(
    options: ReproductionOptions,
    finished: Callable[[str, Summary], object] = lambda name, summary: None,
) -> dict[str, Summary]:
    """Return each item's summary, which is also kept and passed to `finished` once it is made.

    The store is that of `compare`, so comparisons in the same folder share these runs too.
    """
    names = item_names(options.items)
    preset = options.preset
    setup = replace(options.setup, pop_size=POP_SIZE, generations=preset.generations)
    if isinstance(preset, Survey):
        instances = preset.instances
        algorithms = preset.methods
    else:
        instances = as_instances(list(BENCHMARKS), preset.objectives)
        algorithms = _ALGORITHMS
    commit = _commit()
    summaries: dict[str, Summary] = {}
    with open_experiment(setup, instances, algorithms, COMPARE) as experiment:
        if isinstance(preset, Survey):
            survey = partial(preset.ours, experiment, instances)
            jobs: dict[str, _Job] = {SURVEY: (preset.work(experiment, instances), survey, {})}
        else:
            paper = Paper(experiment, preset, instances)
            jobs = {name: _job(ITEMS[name], paper) for name in names}
        announce(experiment, [workload for workload, _, _ in jobs.values()])
        origin: dict[str, Any] = {
            "preset": asdict(preset),
            "default_tuner": DEFAULT_TUNER,
            "command": setup.command,
            "seed": setup.seed,
            "commit": commit,
            "versions": experiment.provenance().versions,
        }
        for name, (workload, ours, published) in jobs.items():
            with experiment.showing(name, workload.size):
                numbers = {"ours": ours(), "published": published}
            summaries[name] = json.loads(json.dumps(plain(origin | numbers)))
            keep(experiment.store, name, summaries[name])
            finished(name, summaries[name])
    if setup.out is not None:
        write_reproduction(setup.out)
    return summaries


def _job(item: Item, paper: Paper) -> _Job:
    return item.work(paper), partial(item.ours, paper), item.published()


def _commit() -> str | None:
    """The commit of the checkout that this code runs from, marked if the code has been edited."""
    root = Path(__file__).resolve().parents[2]
    if not (root / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        edited = git("status", "--porcelain", "--", "moea", "tuning", "studies")
        return git("rev-parse", "--short=12", "HEAD") + ("+edits" if edited else "")
    except (OSError, subprocess.CalledProcessError):
        return None
