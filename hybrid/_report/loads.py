"""How much of each resource a schedule takes."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate, pairwise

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

    def free_at(self, period: int) -> int:
        step = bisect_right(self.times, period) - 1
        return self.capacity[step] - self.used[step]

    @property
    def utilisation(self) -> float:
        """The share of the capacity that is booked, from the resource's first use to its last."""
        busy = [step for step, amount in enumerate(self.used) if amount]
        lengths = [end - start for start, end in pairwise(self.times)]
        steps = range(busy[0], busy[-1] + 1)
        work = sum(self.used[step] * lengths[step] for step in steps)
        return work / sum(self.capacity[step] * lengths[step] for step in steps)


def loads(network: Network, solution: Solution) -> dict[int, Load]:
    """By resource number, for the renewable ones that the schedule uses."""
    steps: dict[int, Counter[int]] = defaultdict(Counter)
    for options, mode, start in zip(network.options, *solution, strict=True):
        duration, demands = options[mode]
        for number, amount in demands.items():
            if duration and network.resources[number].renewable:
                steps[number][start] += amount
                steps[number][start + duration] -= amount
    end = max(network.finishes(solution))
    return {number: _load(number, network.resources[number], steps[number], end) for number in sorted(steps)}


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


def _load(number: int, resource: Resource, steps: Counter[int], end: int) -> Load:
    changes = Counter({0: resource.capacity})
    for change in resource.changes:
        changes[max(0, change.start)] += change.capacity - resource.capacity
        changes[max(0, change.end)] -= change.capacity - resource.capacity
    times = sorted(time for time in {*steps, *changes, end} if time <= end)
    used, capacity = (list(accumulate(counter[time] for time in times)) for counter in (steps, changes))
    return Load(number, resource, times, used, capacity)
