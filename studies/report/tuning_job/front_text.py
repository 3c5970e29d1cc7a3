"""A job's named costs in words, and its front in the terminal."""

from collections.abc import Callable, Mapping

from studies.report.text import counted
from studies.terminal import say
from tuning import TuneResult
from tuning.analysis.front import Member, TradeOff, mean_costs
from tuning.search.named_costs import no_solution
from tuning.storage.records import Config


def entries(result: TuneResult) -> dict[str, Member]:
    """The front by its members' numbers, or the closest configuration; then a tested default."""
    trade_off = trade_off_of(result)
    members = trade_off.tested(result.tested)
    if result.feasible:
        named = {str(place): member for place, member in enumerate(members, 1)}
    else:
        named = {"closest": members[0]}
    default = result.default
    is_member = any(member.config == default for member in members)
    if default is not None and not is_member and result.tested(default):
        with_default = TradeOff(trade_off.costs, (*members, Member(default, {})))
        named["default"] = with_default.tested(result.tested)[-1]
    return named


def trade_off_of(result: TuneResult) -> TradeOff:
    """That of a result which is known to have named costs."""
    assert result.trade_off is not None
    return result.trade_off


def has_front(result: TuneResult) -> bool:
    """Whether the job optimises several costs, and so has no single winner."""
    return result.trade_off is not None and len(result.trade_off.objectives) > 1


def aim(trade_off: TradeOff) -> str:
    """What the job asked for, such as "low error and high speed, with size ≤ 500"."""
    aims = [f"{'high' if cost.maximize else 'low'} {cost.name}" for cost in trade_off.objectives]
    text = " and ".join(filter(None, [", ".join(aims[:-1]), aims[-1]]))
    bounds = [cost.bound for cost in trade_off.costs if cost.limit is not None]
    return f"{text}, with {' and '.join(bounds)}" if bounds else text


def headline(result: TuneResult) -> str:
    """What the search found, in a sentence."""
    trade_off = trade_off_of(result)
    runs = counted(result.runs, "run")
    if not result.feasible:
        return f"In {runs}, {no_solution(trade_off)}."
    size = counted(len(trade_off.members), "configuration")
    return f"After {runs}, the front has {size} for {aim(trade_off)}."


def listed(costs: Mapping[str, float]) -> str:
    """Such as "error 0.25, size 480"."""
    return ", ".join(f"{name} {value:.6g}" for name, value in costs.items())


def shown_means(result: TuneResult, member: Member) -> list[dict[str, float]]:
    """A member's means in the final test, if the job has one, and then those in the search."""
    return [member.test_costs or {}, member.costs] if result.test else [member.costs]


def remarks(result: TuneResult, member: Member) -> str:
    """A configuration's roles, and what the final test holds against it."""
    trade_off = trade_off_of(result)
    runs = result.tested(member.config)
    failed = sum(run.cost is None for run in runs)
    lost = sum(run.cost is None and run.config == member.config for run in result.history)
    found = {
        "balanced": member.config == result.best and len(trade_off.members) > 1,
        "the default": member.config == result.default and bool(member.costs),
        "dominated in the test": member.dominated,
        f"{counted(lost, 'failed run')} left out of the estimate": lost > 0 and bool(member.costs),
        f"{counted(failed, 'test run')} failed": failed > 0,
    }
    for cost in trade_off.broken(member.test_costs) if member.test_costs else ():
        found[f"breaks {cost.bound} in the test"] = True
    return "; ".join(text for text, holds in found.items() if holds)


def winner_lines(result: TuneResult) -> list[str]:
    """The named costs of a job's single winner, and whether it meets the limits."""
    trade_off = trade_off_of(result)
    lines = [] if result.feasible else [headline(result)]
    lines.append(f"The aim is {aim(trade_off)}.")
    if means := mean_costs(result.test):
        broken = " and ".join(cost.bound for cost in trade_off.broken(means))
        lines.append(
            f"In the final test: {listed(means)}" + f", which breaks {broken}" * bool(broken) + "."
        )
    lines.append(f"In the runs that chose it, and so flatter it: {listed(result.costs)}.")
    return lines


def show_front(result: TuneResult, command_line: Callable[[Config], str]) -> None:
    """Print the front as a table, with each configuration's command line."""
    names = trade_off_of(result).names
    members = entries(result)
    stages = ["test", "search"] if result.test else ["search"]
    rows = [["", *(f"{stage} {name}" for stage in stages for name in names), ""]]
    for label, member in members.items():
        means = shown_means(result, member)
        cells = [f"{each[name]:.6g}" if each else "-" for each in means for name in names]
        rows.append([label, *cells, remarks(result, member)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    say(headline(result))
    for *cells, remark in rows:
        say("  ".join(["", *map(str.rjust, cells, widths), remark]).rstrip())
    advice = "Quote the test's." if result.test else "--test-repeats adds a final test."
    say(f"The search's means chose these configurations, and so flatter them. {advice}")
    if "default" in members:
        say(result.verdict.text)
    say("As command lines:")
    for label, member in members.items():
        say(f"  {label:>{widths[0]}}  {command_line(member.config)}")
