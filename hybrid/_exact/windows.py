"""Which modes each activity can use, and when it can run, as far as links and dates tell.

With FF and SF links a longer mode can let a successor start sooner, so starts and finishes are
followed apart, each over all the usable modes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from hybrid._problem.capacity import fitting_modes
from hybrid._problem.network import Network
from hybrid._problem.objectives import Objective, objective_value

Modes = Sequence[Sequence[int]]  # by activity: the modes that it may use


class Times(NamedTuple):
    """By activity. `times[True]` are the finishes, which suits an arc's `from_finish` and `to_finish`."""

    start: list[int]
    finish: list[int]


class Windows(NamedTuple):
    modes: Modes
    earliest: Times
    latest: Times


def least_demands(network: Network, activity: int, modes: Sequence[int]) -> dict[int, int]:
    """What the activity takes of each nonrenewable resource, whichever of these modes it runs in."""
    demands = [network.options[activity][mode].demands for mode in modes]
    return {
        resource: min(demand.get(resource, 0) for demand in demands)
        for resource in (demands[0] if demands else ())
        if not network.resources[resource].renewable
    }


def usable_modes(network: Network) -> list[list[int]]:
    """The fitting modes that leave the other activities their least share of each nonrenewable total."""
    fitting = fitting_modes(network)
    spare = {number: r.capacity for number, r in enumerate(network.resources) if not r.renewable}
    if not spare:
        return fitting
    least = [Counter(least_demands(network, activity, modes)) for activity, modes in enumerate(fitting)]
    for demands in least:
        for resource, amount in demands.items():
            spare[resource] -= amount
    return [
        [
            mode
            for mode in modes
            if all(q - own[r] <= spare[r] for r, q in options[mode].demands.items() if r in spare)
        ]
        for options, modes, own in zip(network.options, fitting, least, strict=True)
    ]


def earliest_times(network: Network, modes: Modes) -> Times:
    """No schedule starts or finishes an activity sooner. Every activity must have a mode."""
    times = Times([0] * network.size, [0] * network.size)
    for activity in network.topological_order:
        least = [network.earliest[activity], 0]
        for predecessor, _, from_finish, to_finish, lag in network.arcs_in[activity]:
            least[to_finish] = max(least[to_finish], times[from_finish][predecessor] + lag)
        durations = [network.options[activity][mode].duration for mode in modes[activity]]
        times.start[activity] = max(least[0], least[1] - max(durations))
        times.finish[activity] = max(least[1], least[0] + min(durations))
    return times


def latest_times(network: Network, modes: Modes, limits: Sequence[int]) -> Times:
    """No schedule that completes each project by its limit starts or finishes an activity later."""
    times = Times([0] * network.size, [0] * network.size)
    for activity in reversed(network.topological_order):
        most = [limits[network.project_of[activity]]] * 2
        part = network.activities[activity]
        if part.fixed_start is not None:
            most[0] = min(most[0], part.fixed_start)
        if part.deadline is not None:
            most[1] = min(most[1], part.deadline)
        for _, successor, from_finish, to_finish, lag in network.arcs_out[activity]:
            most[from_finish] = min(most[from_finish], times[to_finish][successor] - lag)
        durations = [network.options[activity][mode].duration for mode in modes[activity]]
        times.start[activity] = min(most[0], most[1] - min(durations))
        times.finish[activity] = min(most[1], most[0] + max(durations))
    return times


def tail_times(network: Network, modes: Modes, *, within_projects: bool) -> Times:
    """The least time from each start and finish to the makespan, or to the own project's completion."""
    tails = Times([0] * network.size, [0] * network.size)
    for activity in reversed(network.topological_order):
        least = [0, 0]
        for _, successor, from_finish, to_finish, lag in network.arcs_out[activity]:
            if not within_projects or network.project_of[successor] == network.project_of[activity]:
                least[from_finish] = max(least[from_finish], tails[to_finish][successor] + lag)
        durations = [network.options[activity][mode].duration for mode in modes[activity]]
        tails.start[activity] = max(least[0], least[1] + min(durations))
        tails.finish[activity] = max(least[1], least[0] - max(durations))
    return tails


def completions_of(network: Network, times: Times) -> list[int]:
    return [max(times.finish[members.start : members.stop]) for members in network.members]


def completion_limits(network: Network, objective: Objective, floors: Sequence[int], most: int) -> list[int]:
    """By project: its latest completion if the objective is at most `most` and none beats its floor."""
    if objective == "makespan":
        return [min(most, network.horizon)] * len(floors)
    spare = most - objective_value(network, objective, floors)
    limits = []
    for project, floor in zip(network.projects, floors, strict=True):
        free_until = floor if objective == "total-delay" else project.due
        if project.weight == 0 or free_until is None:
            limits.append(network.horizon)
        else:
            limits.append(min(network.horizon, max(floor, free_until) + spare // project.weight))
    return limits


def find_windows(
    network: Network, objective: Objective = "makespan", most: int | None = None
) -> Windows | None:
    """Windows that hold a best schedule, if its objective is at most `most`. None if there is none."""
    modes = usable_modes(network)
    if not all(modes):
        return None
    earliest = earliest_times(network, modes)
    limits = [network.horizon] * len(network.projects)
    if most is not None:
        limits = completion_limits(network, objective, completions_of(network, earliest), most)
    return windows_within(network, modes, earliest, limits)


def windows_within(network: Network, modes: Modes, earliest: Times, limits: Sequence[int]) -> Windows | None:
    """Windows for these limits on the completions, without the modes that do not fit in them."""
    latest = latest_times(network, modes, limits)
    windows = Windows(modes, earliest, latest)
    kept = [
        [mode for mode in modes[activity] if start_range(windows, activity, options[mode].duration)]
        for activity, options in enumerate(network.options)
    ]
    return Windows(kept, earliest, latest) if all(kept) else None


def start_range(windows: Windows, activity: int, duration: int) -> range:
    _, earliest, latest = windows
    first = max(earliest.start[activity], earliest.finish[activity] - duration)
    return range(first, min(latest.start[activity], latest.finish[activity] - duration) + 1)
