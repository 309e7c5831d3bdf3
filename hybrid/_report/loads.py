"""How much of each resource a schedule takes."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from operator import mul

from hybrid._problem.network import Network, Solution
from hybrid._problem.parts import Resource
from hybrid._problem.replanning import CLOSED


@dataclass(frozen=True)
class Load:
    """A renewable resource: `used[i]` and `capacity[i]` hold from `times[i]` to `times[i + 1]`."""

    number: int
    resource: Resource
    times: list[int]
    used: list[int]
    capacity: list[int]
    span: tuple[int, int]  # from the first start to the last finish of the projects that use it

    def free_at(self, period: int) -> int:
        step = bisect_right(self.times, period) - 1
        return self.capacity[step] - self.used[step]

    @cached_property
    def utilisation(self) -> float:
        """The share of the capacity that is booked within `span`."""
        first, last = self.span
        lengths = [max(0, min(end, last) - max(start, first)) for start, end in pairwise(self.times)]
        work, available = (sum(map(mul, lengths, amounts)) for amounts in (self.used, self.capacity))
        return float(work / available)


def loads(network: Network, solution: Solution) -> dict[int, Load]:
    """By resource number, for the renewable ones that the schedule uses."""
    steps: dict[int, Counter[int]] = defaultdict(Counter)
    users: dict[int, set[int]] = defaultdict(set)
    for project, options, mode, start in zip(network.project_of, network.options, *solution, strict=True):
        duration, demands = options[mode]
        for number, amount in demands.items():
            if duration and network.resources[number].renewable:
                users[number].add(project)
                steps[number][start] += amount
                steps[number][start + duration] -= amount
    begins = [min(solution.starts[activity] for activity in members) for members in network.members]
    ends = network.completions(solution)
    found, end = {}, max(ends)
    for number in sorted(steps):
        span = (
            min(begins[project] for project in users[number]),
            max(ends[project] for project in users[number]),
        )
        resource = network.resources[number]
        found[number] = Load(number, resource, *_profile(resource, steps[number], end), span)
    return found


def totals(network: Network, solution: Solution) -> dict[int, int]:
    """By resource number: how much of each nonrenewable one is spent."""
    spent = {
        n: 0 for n, r in enumerate(network.resources) if not r.renewable and not r.name.startswith(CLOSED)
    }
    for options, mode in zip(network.options, solution.modes, strict=True):
        for number, amount in options[mode].demands.items():
            if number in spent:
                spent[number] += amount
    return spent


def _profile(resource: Resource, steps: Counter[int], end: int) -> tuple[list[int], list[int], list[int]]:
    changes = Counter({0: resource.capacity})
    for change in resource.changes:
        changes[max(0, change.start)] += change.capacity - resource.capacity
        changes[max(0, change.end)] -= change.capacity - resource.capacity
    times = sorted(time for time in {*steps, *changes, end} if time <= end)
    used, capacity = (list(accumulate(counter[time] for time in times)) for counter in (steps, changes))
    return times, used, capacity
