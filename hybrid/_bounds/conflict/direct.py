"""Conflicts that arithmetic shows: a demand, a total or a chain of links that is too large by itself."""

from __future__ import annotations

from collections import Counter

from hybrid._bounds.conflict.deletion import Rule
from hybrid._bounds.conflict.wording import Wording, listed, shortened
from hybrid._exact.windows import Modes, Times, earliest_times, least_demands
from hybrid._problem.capacity import fitting_modes, peak_capacity
from hybrid._problem.network import Network
from hybrid._problem.units import amount_text, span_text, time_text


def direct_conflict(wording: Wording) -> list[str]:
    modes = fitting_modes(wording.network)
    oversized = [_too_large(wording, activity) for activity, fitting in enumerate(modes) if not fitting]
    if oversized:
        return shortened(oversized, "such activities")
    return shortened(_short_totals(wording, modes), "totals") + _late_chain(wording, modes)


def _too_large(wording: Wording, activity: int) -> str:
    network = wording.network
    excesses = [
        {
            number: amount
            for number, amount in option.demands.items()
            if amount > peak_capacity(network.resources[number])
            and (option.duration or not network.resources[number].renewable)
        }
        for option in network.options[activity]
    ]

    def needs(number: int, amount: int, when: str) -> str:
        resource = network.resources[number]
        peak = amount_text(resource, peak_capacity(resource))
        there = f"there {'is' if peak == '1' else 'are'} {'at most ' if resource.changes else ''}{peak}"
        return f"{amount_text(resource, amount)} of {resource.name}{when}, and {there}"

    for number in excesses[0]:
        if all(number in excess for excess in excesses):
            amounts = {excess[number] for excess in excesses}
            need = needs(number, min(amounts), " in every mode" if len(excesses) > 1 else "")
            return f"{wording.who(activity)} needs {'at least ' if len(amounts) > 1 else ''}{need}"
    each = [
        needs(*next(iter(excess.items())), f" in mode {mode.name!r}")
        for mode, excess in zip(network.activities[activity].modes, excesses, strict=True)
    ]
    return f"no mode of {wording.who(activity)} fits: it needs {'; or '.join(each)}"


def _short_totals(wording: Wording, modes: Modes) -> list[str]:
    network = wording.network
    least: Counter[int] = Counter()
    least_of_any: Counter[int] = Counter()
    for activity, options in enumerate(network.options):
        least.update(least_demands(network, activity, modes[activity]))
        least_of_any.update(least_demands(network, activity, range(len(options))))
    lines = []
    for number, need in sorted(least.items()):
        resource = network.resources[number]
        if need > resource.capacity:
            short, taken, total = (
                amount_text(resource, n) for n in (need - resource.capacity, need, resource.capacity)
            )
            which = "modes" if need == least_of_any[number] else "modes that the capacities allow"
            cheapest = f"the cheapest {which}: they take {taken} of {total}"
            lines.append(f"{resource.name} is {short} short even with {cheapest}")
    return lines


def _late_chain(wording: Wording, modes: Modes) -> list[str]:
    """The first date that cannot be kept even with unlimited resources, and the chain that forbids it."""
    network, portfolio = wording.network, wording.portfolio
    times = earliest_times(network, modes)
    late: list[tuple[Rule, bool, int]] = []
    for activity in network.topological_order:
        part = network.activities[activity]
        if part.fixed_start is not None and times.start[activity] > part.fixed_start:
            late.append((Rule("fixed_start", activity), False, part.fixed_start))
        elif part.deadline is not None and times.finish[activity] > part.deadline:
            late.append((Rule("deadline", activity), True, part.deadline))
    if not late:
        return []
    rule, at_finish, limit = late[0]
    soonest = times[at_finish][rule.owner]
    verb = "finish" if at_finish else "start"
    when, excess = time_text(portfolio, soonest, finish=at_finish), span_text(portfolio, soonest - limit)
    lines = [f"{wording.rule(rule)}, but it cannot {verb} before {when}, which is {excess} too late"]
    lines += wording.rules(_causes(network, times, rule.owner, at_finish))
    if any(len(fitting) < len(options) for fitting, options in zip(modes, network.options, strict=True)):
        lines.append("modes that need more than a resource's capacity are not counted")
    if others := [wording.who(other.owner) for other, _, _ in late[1:]]:
        lines.append(f"the dates of {listed(others)} cannot be kept either")
    return lines


def _causes(network: Network, times: Times, activity: int, at_finish: bool) -> list[Rule]:
    """Walk back along the links that are tight, to the date at which the chain begins."""
    causes: list[Rule] = []
    while True:
        tight = [
            (arc.to_finish != at_finish, position)
            for position, arc in enumerate(network.arcs_in[activity])
            if times[arc.from_finish][arc.predecessor] + arc.lag == times[arc.to_finish][activity]
        ]
        dated = times.start[activity] == network.earliest[activity]
        if not tight or (dated and (not at_finish or min(tight)[0])):
            return [*_date_behind(network, activity), *reversed(causes)]
        causes.append(Rule("link", activity, min(tight)[1]))
        arc = network.arcs_in[activity][min(tight)[1]]
        activity, at_finish = arc.predecessor, arc.from_finish


def _date_behind(network: Network, activity: int) -> list[Rule]:
    part, earliest = network.activities[activity], network.earliest[activity]
    if earliest == part.fixed_start:
        return [Rule("fixed_start", activity)]
    if earliest == network.projects[network.project_of[activity]].release:
        return [Rule("release", network.project_of[activity])] if earliest else []
    return [Rule("earliest_start", activity)]
