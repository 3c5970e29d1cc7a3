"""The report of a tuning job: a folder of `tuning.tune` or `epstune configure`."""

import json
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from studies.report.importance import cost_figure, importance_parts, importance_table
from studies.report.page import write_page
from studies.report.panels import Panels
from studies.report.parts import MISSING, Cell, Code, Figure, Page, Row, Section, Table, number
from studies.report.text import counted
from studies.report.tuning_job import plots
from studies.report.tuning_job.estimates import estimate_cell, final_test_parts, grouped, lead
from studies.report.tuning_job.front_page import front_sections
from studies.report.tuning_job.front_text import has_front, headline, winner_lines
from studies.report.tuning_job.terminal import coverage, failure_lines, save_runs, time_lines
from studies.terminal import DEPENDS_ON_TIMING, duration
from tuning import TuneResult
from tuning.analysis.costs import Adjusted, adjusted_costs
from tuning.analysis.intervals import estimate
from tuning.analysis.variance import Shares, shares
from tuning.analysis.verdict import cost_word
from tuning.execution.programs import spell
from tuning.jobs.loop import ASYNCHRONOUS
from tuning.search.loading import stored_result
from tuning.storage.records import Config, config_key
from tuning.storage.store import Store

_ELITES = 5
_SHOWN_SETTINGS = """tuner tuner_options budget time_budget cutoff cutoff_penalty capping timeout
    seed deterministic maximize costs limits test_repeats warm_start asynchronous""".split()  # noqa: SIM905


def write_job_report(folder: Path, found: Shares | None = None, out: Path | None = None) -> Path:
    """Report on a finished, running or stopped job. `found` spares working out the importance.

    The files go into `out`, or else into the job's folder.
    """
    folder = folder.expanduser()
    out = out or folder
    with Store.read(folder) as store:
        result = stored_result(store)
        steps = store.get("ablation")
        settings = store.settings | {"asynchronous": store.get(ASYNCHRONOUS)}
    is_program = isinstance(settings.get("target"), dict)
    out.mkdir(parents=True, exist_ok=True)
    save_runs(out, result, table=is_program)
    page = job_page(result, settings, steps, _command(folder, result), found)
    if out == folder:
        _remove_outdated_summary(folder, result)
    return write_page(page, out, ["runs.csv", "best.txt"] if is_program else ["runs.csv"])


def job_page(
    result: TuneResult,
    settings: Mapping[str, Any],
    steps: Sequence[Mapping[str, Any]] | None = None,
    command: str | None = None,
    found: Shares | None = None,
) -> Page:
    """The winner, how sure that is, and why it wins. `steps` are those of an ablation."""
    if has_front(result):
        sections = front_sections(result)
        conclusion = headline(result)
    else:
        found = found or shares(result.space, result.history, maximize=result.maximize)
        sections = _winner_sections(result, settings, command, found)
        conclusion = _conclusion(result, found)
    if steps and steps[-1]["config"] == result.best:
        cost = next(iter(result.costs), cost_word(result.maximize))
        sections.append(Section("Ablation", _ablation(steps, cost)))
    rows: list[Row] = [[key, str(settings[key])] for key in _SHOWN_SETTINGS if settings.get(key)]
    job = Table("settings", "The job's settings.", ["setting", "value"], rows, labels=2)
    title = f"{counted(len(result.space), 'parameter')} tuned with {result.tuner}"
    sections.append(Section("Settings", [job]))
    notes = [*_notes(result, settings), *[DEPENDS_ON_TIMING] * bool(settings.get("asynchronous"))]
    return Page(title, conclusion, sections, notes)


def _winner_sections(
    result: TuneResult, settings: Mapping[str, Any], command: str | None, found: Shares
) -> list[Section]:
    tried, entrants = adjusted_costs(result.history), _entrants(result)
    several = len({run.instance for run in result.history}) > 1
    word = cost_word(result.maximize)
    cost = f"adjusted {word}" if several else f"mean {word}"
    winner: list[Table | Code] = [Code(command)] if command else []
    winner.append(_values(result, entrants, found.importance))
    search: list[str | Figure | Table] = [
        _progress(result, settings, tried, cost),
        _elites(result, entrants, tried, cost),
    ]
    note = (
        f"Configurations meet different instances. An adjusted {word} is a mean with each "
        "instance's hardness taken out, as if every run had been on an average instance."
    )
    dots = cost_figure(result.space, found.importance, _telling(tried, result), result.best, cost)
    what = "the logarithm of the running time" if settings.get("cutoff") else word
    table = Section("All shares", [importance_table(found.importance)], folded=True)
    return [
        Section("The winner", winner),
        *([Section("The final test", final_test_parts(result, entrants))] if result.test else []),
        Section("The search", [note, *search] if several else search),
        Section("Importance", [*importance_parts(found, what), dots, table]),
    ]


def _telling(tried: dict[str, Adjusted], result: TuneResult) -> list[Adjusted]:
    """A lower bound below the winner's cost says nothing, and would look like a better cost."""
    least = getattr(tried.get(config_key(result.best)), "cost", result.cost)
    return [each for each in tried.values() if not each.capped or each.cost >= least]


def _command(folder: Path, result: TuneResult) -> str | None:
    """Only `configure` knows how the program is called, and it leaves that in result.json."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        data = json.loads((folder / "result.json").read_text(encoding="utf-8"))
        return str(data["command"]) if data["best"] == result.best else None
    return None


def _remove_outdated_summary(folder: Path, result: TuneResult) -> None:
    """Only `configure` can write result.json again, so one that the job has gone beyond must go."""
    path = folder / "result.json"
    with suppress(OSError, ValueError, KeyError, TypeError):
        data = json.loads(path.read_text(encoding="utf-8"))
        if "command" in data and data["runs"] < result.runs:
            path.unlink()


def _conclusion(result: TuneResult, found: Shares) -> str:
    spent = f"{counted(result.runs, 'run')} that took {duration(result.seconds)}"
    what = cost_word(result.maximize)
    sentences = [f"The search made {spent}."]
    if result.trade_off:
        sentences += winner_lines(result)
    elif result.test_cost is None:
        sentences.append(
            f"In it the winner has a mean {what} of {result.cost:.6g}{coverage(result)}."
        )
    elif result.default in (None, result.best) or not result.tested(result.default or {}):
        sentences.append(f"In the final test the winner's mean {what} is {result.test_cost:.6g}.")
    sentences.append(result.verdict.text)
    if result.maximize and "larger is better" not in result.verdict.text:
        sentences.append("Larger is better.")
    if len(result.space) > 1 and not found.weak:
        name, share = next(iter(found.importance.items()))
        sentences.append(f"The parameter {name} matters most, with {share:.0%} of the variance.")
    return " ".join(sentences)


def _notes(result: TuneResult, settings: Mapping[str, Any]) -> list[str]:
    notes = []
    if len(result.costs) > 1 and not has_front(result):
        notes.append(f"The tables and plots show the cost {next(iter(result.costs))!r}.")
    if result.stopped in (None, "callback"):
        notes.append(
            "The search has not ended: it is running, or was stopped. This is the best so far, "
            "and repeating the job's command resumes a stopped one."
        )
    elif not result.test and settings.get("test_repeats"):
        notes.append("The final test has not ended. Repeating the job's command resumes it.")
    elif not result.test:
        notes.append("There is no final test. The search's own runs flatter the winner.")
    for runs, where in ((result.history, "the search"), (result.test, "the final test")):
        if lines := failure_lines(runs, where):
            notes.append(f"{lines[0]} {'; '.join(line.strip() for line in lines[1:])}.")
    return notes + time_lines(result, settings.get("cutoff_penalty", 1))


def _entrants(result: TuneResult) -> dict[str, Config]:
    """The few best configurations, any others in the final test, and the default, by name."""
    elites = [result.best, *result.elites[:_ELITES], *(run.config for run in result.other_tests)]
    places = {config_key(config): place for place, config in enumerate(result.elites, 1)}
    named = {}
    for key, config in {config_key(each): each for each in elites}.items():
        if config == result.best or config != result.default:
            named["winner" if config == result.best else f"no. {places.get(key, '?')}"] = config
    if result.default not in (None, result.best):
        named["default"] = result.default or {}
    return named


def _values(result: TuneResult, entrants: dict[str, Config], shares: dict[str, float]) -> Table:
    def cell(config: Config, name: str, bold: bool) -> Cell:
        if name not in config:
            return Cell(MISSING)
        value = config[name]
        if isinstance(value, float):
            return Cell(f"{value:.6g}" if len(spell(value)) > 9 else spell(value), value, bold)
        return Cell(str(value), bold=bold)

    rows: list[Row] = [
        [name, number(share, ".0%"), *(cell(c, name, n == "winner") for n, c in entrants.items())]
        for name, share in shares.items()
    ]
    caption = (
        "The best configurations, most important parameter first. "
        "A dash means inactive, or not given."
    )
    return Table("configurations", caption, ["parameter", "importance", *entrants], rows)


def _elites(
    result: TuneResult, entrants: dict[str, Config], tried: dict[str, Adjusted], cost: str
) -> Table:
    rows: list[Row] = []
    mean = f"mean {cost_word(result.maximize)}"
    winner: dict[Hashable, float] = {}
    for name, config in entrants.items():
        runs = [run for run in result.history if run.config == config]
        costs = grouped(runs, lambda run: (run.instance, run.seed))
        winner = winner or costs
        least = "≥ " * any(run.capped for run in runs)
        own = tried.get(config_key(config))
        gap = None if name == "winner" else lead(winner, costs, result.maximize)
        adjusted = Cell(f"{least}{own.cost:.4g}", own.cost) if own else number(None)
        means = [estimate_cell(estimate(list(costs.values())), prefix=least)]
        means += [adjusted] * (cost != mean)
        rows.append([name, len(runs), *means, estimate_cell(gap, "+.3g", least), gap and gap.size])
    caption = (
        "The same configurations in the search, with 95% intervals. The winner's lead is taken on "
        "the instances and seeds that the two share, and is positive if the winner is better. "
        "These runs chose the winner, and so flatter it."
    )
    if any(run.capped for run in result.history):
        caption += " With a capped run, a mean is a lower bound (≥)."
    header = ["configuration", "runs", *dict.fromkeys([mean, cost])]
    return Table("elites", caption, [*header, "the winner's lead", "shared runs"], rows)


def _progress(
    result: TuneResult, settings: Mapping[str, Any], tried: dict[str, Adjusted], cost: str
) -> Figure:
    by_time = bool(settings.get("time_budget"))
    spent = result.trace_seconds if by_time else [float(step.runs) for step in result.trace]
    costs = [getattr(tried.get(config_key(s.config)), "cost", s.cost) for s in result.trace]
    end, x = (result.seconds, "seconds spent") if by_time else (result.runs, "runs spent")
    caption = (
        f"The incumbent against the budget spent. Each dot is a new incumbent, with its {cost} "
        "over all its runs, later ones too."
    )
    panels = Panels(1, 1, 2.8, (0.75, 0.45, 0.15))
    draw = partial(plots.progress, spent, costs, end, (x, cost), panels)
    return Figure("progress", caption, draw, panels.size)


def _ablation(steps: Sequence[Mapping[str, Any]], what: str) -> list[Table | Figure]:
    first, last = steps[0]["cost"], steps[-1]["cost"]
    rows: list[Row] = [["start", "", number(first), None]]
    for before, step in pairwise(steps):
        values = (
            f"{name}: {spell(before['config'].get(name, MISSING))} → "
            f"{spell(step['config'].get(name, MISSING))}"
            for name in step["parameters"]
        )
        known = None not in (first, last, step["cost"]) and first != last
        share = number((first - step["cost"]) / (first - last) + 0.0, ".0%") if known else None
        rows.append([step["parameters"][0], ", ".join(values), number(step["cost"]), share])
    caption = (
        "From the start to the winner. Each step makes the change that helps most, measured in "
        f"{counted(steps[0]['runs'], 'run')} on seeds that the search never saw."
    )
    header = ["step", "change", f"mean {what}", "of the whole gain"]
    panels = Panels(1, 1, 3.2, (0.75, 0.95, 0.15))
    labels, costs = [str(row[0]) for row in rows], [step["cost"] for step in steps]
    draw = partial(plots.ablation, labels, costs, what, panels)
    figure = Figure("ablation", f"The mean {what} after each step.", draw, panels.size)
    return [Table("ablation", caption, header, rows, labels=2), figure]
