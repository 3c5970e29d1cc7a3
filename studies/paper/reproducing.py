"""Reproduce items of the paper on one store, so that they share their runs."""

import json
import os
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from moea import Algorithm
from moea.errors import unknown
from moea.problems import BENCHMARKS
from studies.epsilon.estimate import Workload, announce
from studies.json_output import plain
from studies.paper.context import POP_SIZE, Paper
from studies.paper.items import BEYOND, ITEMS, Item, Summary, commands, item_names
from studies.paper.page import keep, kept, write_reproduction
from studies.paper.presets import PRESETS, Preset
from studies.paper.selection import IN_PARTS, Selection
from studies.paper.survey import Survey
from studies.paper.transfer import Transfer
from studies.problems.loading import as_instances
from studies.results.stored import COMPARE
from studies.runs.experiment import UNTUNED, Setup, open_experiment
from tuning.storage.store import Store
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
    preset: Preset | Survey | Transfer
    setup: Setup
    selection: Selection = field(default_factory=Selection)


def preset_for(asked: Iterable[str], name: str) -> Preset | Survey | Transfer:
    """The size called `name`, of the survey, of the transfer or of the paper's items."""
    first = item_names(asked)[0]
    presets: Mapping[str, Preset | Survey | Transfer]
    presets = BEYOND[first].PRESETS if first in BEYOND else PRESETS
    if name not in presets:
        raise unknown("preset", name, presets)
    return presets[name]


def reproduce(
    items: str | Iterable[str],
    *,
    preset: str = "quick",
    entries: str | Iterable[str] | None = None,
    problems: str | Iterable[str] | None = None,
    n_obj: int | Iterable[int] | None = None,
    seed: int = 1,
    jobs: int | None = 1,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> dict[str, Summary]:
    """Make the paper's tables again, and return for each what `epstune reproduce --json` prints.

    Args:
        items: Names such as "table1", as the command takes them.
        preset: "paper" for the paper's budget. "quick" only shows that everything runs.
        entries: With the next two, picks a part of Table 1 or 3: tuners and algorithms such as
            "evoca". Parts with the same `out` add up, and the result holds all made so far.
        problems: Rows of Table 1, such as "dtlz2".
        n_obj: Numbers of objectives, the paper's k.

    The other arguments are as for `compare`.
    """
    names = [items] if isinstance(items, str) else list(items)
    setup = Setup(seed=seed, jobs=jobs, out=out, scheduler=scheduler, progress=progress)
    selection = Selection.of(entries, problems, n_obj)
    return run_reproduction(ReproductionOptions(names, preset_for(names, preset), setup, selection))


def run_reproduction(
    options: ReproductionOptions,
    finished: Callable[[str, Summary], object] = lambda name, summary: None,
) -> dict[str, Summary]:
    """Return each item's summary, which is also kept and passed to `finished` once it is made.

    The store is that of `compare`, so comparisons in the same folder share these runs too.
    """
    names = item_names(options.items)
    preset = options.preset
    options.selection.check(names, preset.objectives if isinstance(preset, Preset) else ())
    setup = replace(options.setup, pop_size=POP_SIZE, generations=preset.generations)
    algorithms: Sequence[str | Algorithm]
    if not isinstance(preset, Preset):
        instances = preset.instances
        algorithms = preset.methods
    else:
        instances = as_instances(list(BENCHMARKS), preset.objectives)
        algorithms = _ALGORITHMS
        if entries := options.selection.entries:  # compile only what this part runs
            algorithms = ("static", *(name for name in entries if name in UNTUNED))
    commit = _commit()
    summaries: dict[str, Summary] = {}
    with open_experiment(setup, instances, algorithms, COMPARE) as experiment:
        earlier = _earlier_parts(experiment.store, names, preset)
        if not isinstance(preset, Preset):
            study = partial(preset.ours, experiment, instances)
            jobs: dict[str, _Job] = {names[0]: (preset.work(experiment, instances), study, {})}
        else:
            made = {name: summary["ours"] for name, summary in earlier.items()}
            paper = Paper(experiment, preset, instances, options.selection, made)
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
                numbers: dict[str, Any] = {"ours": ours(), "published": published}
            if name in earlier:
                numbers["earlier_commands"] = commands(earlier[name])
            summaries[name] = json.loads(json.dumps(plain(origin | numbers)))
            keep(experiment.store, name, summaries[name])
            finished(name, summaries[name])
    if setup.out is not None:
        write_reproduction(setup.out)
    return summaries


def _earlier_parts(store: Store, names: Sequence[str], preset: Any) -> dict[str, Summary]:
    """The stored summaries that this job adds to: those of tables with parts, at its preset."""
    size = json.loads(json.dumps(asdict(preset)))
    stored = {name: kept(store, name) for name in names if name in IN_PARTS}
    return {name: found for name, found in stored.items() if found and found["preset"] == size}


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
