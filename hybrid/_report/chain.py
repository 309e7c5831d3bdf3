"""The critical chain: back from the last finish, what kept each activity from starting a period earlier.

It describes this schedule. Another schedule of the same value may have another chain.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple

from hybrid._problem.network import Network, Solution
from hybrid._problem.objectives import Objective, delays
from hybrid._report.loads import Load


class Hold(NamedTuple):
    """Why an activity starts when it does. `nothing` means that it could start earlier."""

    cause: Literal["link", "resource", "date", "nothing"]
    predecessor: int | None = None
    resource: int | None = None


def critical_chain(
    network: Network, solution: Solution, objective: Objective, loads: Mapping[int, Load]
) -> dict[int, Hold]:
    """By activity. Under a summed objective, every project that adds to the value has a chain."""
    walker = _Walker(network, solution, loads)
    chain: dict[int, Hold] = {}
    for project in _deciding_projects(network, solution, objective):
        activity: int | None = max(
            network.members[project], key=lambda each: (walker.finishes[each], solution.starts[each])
        )
        while activity is not None and activity not in chain:
            chain[activity] = walker.hold(activity)
            activity = chain[activity].predecessor
    return chain


def _deciding_projects(network: Network, solution: Solution, objective: Objective) -> list[int]:
    ends = network.completions(solution)
    costs: list[int] = []
    if objective == "total-delay":
        costs = delays(network, ends)
    elif objective == "total-tardiness":
        costs = [0 if p.due is None else end - p.due for p, end in zip(network.projects, ends, strict=True)]
    costly = [number for number, cost in enumerate(costs) if cost > 0 and network.projects[number].weight]
    return costly or [ends.index(max(ends))]


class _Walker:
    def __init__(self, network: Network, solution: Solution, loads: Mapping[int, Load]) -> None:
        self.network, self.starts, self.loads = network, solution.starts, loads
        self.chosen = [options[mode] for options, mode in zip(network.options, solution.modes, strict=True)]
        self.finishes = network.finishes(solution)
        self.freed_by: dict[tuple[int, int], list[int]] = defaultdict(list)  # by resource and time
        for activity, (duration, demands) in enumerate(self.chosen):
            for resource in demands if duration else ():
                self.freed_by[resource, self.finishes[activity]].append(activity)

    def hold(self, activity: int) -> Hold:
        start, (duration, demands) = self.starts[activity], self.chosen[activity]
        for arc in self.network.arcs_in[activity]:
            lag = arc.start_lag(self.chosen[arc.predecessor].duration, duration)
            if self.starts[arc.predecessor] + lag == start:
                return Hold("link", arc.predecessor)
        if start == self.network.earliest[activity]:
            return Hold("date")
        shortfalls = {
            resource: (amount - self.loads[resource].free_at(start - 1)) / amount
            for resource, amount in demands.items()
            if duration and resource in self.loads
        }
        resource = max(shortfalls, key=shortfalls.__getitem__, default=None)
        if resource is None or shortfalls[resource] <= 0:
            return Hold("nothing")
        users = self.freed_by.get((resource, start), [])  # none where the capacity itself rose
        return Hold(
            "resource",
            max(users, key=lambda user: self.chosen[user].demands[resource], default=None),
            resource,
        )
