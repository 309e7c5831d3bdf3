"""What holds of every schedule of a portfolio, worked out without any of the code that finds bounds."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from hybrid._problem.network import Network, Option
from hybrid._problem.objectives import Objective

NEVER = 10**30  # later than any time; as a bound, it says that there is no schedule


class Moments(NamedTuple):
    """Index it by an arc's `from_finish` or `to_finish`."""

    start: int
    finish: int


class Ground:
    """`heads` and `tails` exist only where each activity has a mode in `usable`."""

    def __init__(self, network: Network, objective: Objective) -> None:
        self.network = network
        self.objective: Objective = objective
        self.renewable = [resource.renewable for resource in network.resources]
        self.peak = [max([r.capacity] + [change.capacity for change in r.changes]) for r in network.resources]
        fitting = [[option for option in options if self._fits(option)] for options in network.options]
        thrift = [self._thriftiest(options) for options in fitting]
        self.least_spent: Counter[int] = Counter()
        for least in thrift:
            self.least_spent.update(least)
        self.usable = [
            [option for option in options if self._affordable(option, least)]
            for options, least in zip(fitting, thrift, strict=True)
        ]

    def _fits(self, option: Option) -> bool:
        taken = [r for r in option.demands if option.duration > 0 or not self.renewable[r]]
        return all(option.demands[r] <= self.peak[r] for r in taken)

    def _thriftiest(self, options: list[Option]) -> dict[int, int]:
        totals = {r for option in options for r in option.demands if not self.renewable[r]}
        return {r: min(option.demands.get(r, 0) for option in options) for r in totals}

    def _affordable(self, option: Option, least: dict[int, int]) -> bool:
        return all(
            self.least_spent[r] - least[r] + option.demands[r] <= self.peak[r]
            for r in option.demands
            if r in least
        )

    @cached_property
    def heads(self) -> dict[int, Moments]:
        """By activity: its earliest start and finish."""
        heads: dict[int, Moments] = {}
        for activity in self.network.topological_order:
            starts = [
                (self.first_start(activity, o.duration, heads), o.duration) for o in self.usable[activity]
            ]
            heads[activity] = Moments(min(starts)[0], min(start + duration for start, duration in starts))
        return heads

    def first_start(self, activity: int, duration: int, heads: dict[int, Moments]) -> int:
        starts = [
            heads[arc.predecessor][arc.from_finish] + arc.lag - duration * arc.to_finish
            for arc in self.network.arcs_in[activity]
        ]
        return max([self.network.earliest[activity], *starts])

    @cached_property
    def path_floors(self) -> list[int]:
        return [max(self.heads[activity].finish for activity in members) for members in self.network.members]

    @cached_property
    def tails(self) -> dict[int, int]:
        """By activity: the least time from its finish to the makespan or, for a sum, to its project's end."""
        latest = self.latest(0, dates=False, across=self.objective == "makespan")
        return {activity: -moments.finish for activity, moments in latest.items()}

    def latest(self, end: int, *, dates: bool, across: bool) -> dict[int, Moments]:
        """By activity: its latest start and finish, if all is done by `end`."""
        network = self.network
        latest: dict[int, Moments] = {}
        for activity in reversed(network.topological_order):
            part = network.activities[activity]
            limits = [(True, end)]
            if dates:
                limits += [
                    (side, t)
                    for side, t in ((False, part.fixed_start), (True, part.deadline))
                    if t is not None
                ]
            limits += [
                (arc.from_finish, latest[arc.successor][arc.to_finish] - arc.lag)
                for arc in network.arcs_out[activity]
                if across or network.project_of[arc.successor] == network.project_of[activity]
            ]
            starts = [
                (min(time - option.duration * on_finish for on_finish, time in limits), option.duration)
                for option in self.usable[activity]
            ]
            latest[activity] = Moments(max(starts)[0], max(start + duration for start, duration in starts))
        return latest

    def least_work(self, activity: int, resource: int) -> int:
        if not self.renewable[resource]:
            return 0
        return min(option.duration * option.demands.get(resource, 0) for option in self.usable[activity])

    def supply(self, resource: int, until: int) -> int:
        """The capacity of a renewable resource, summed over the periods before `until`."""
        part = self.network.resources[resource]
        changed = sum(
            (c.capacity - part.capacity) * max(0, min(c.end, until) - c.start) for c in part.changes
        )
        return part.capacity * max(0, until) + changed

    def costs_from(self, project: int, floor: int) -> int:
        """From when each period that the project is unfinished adds its weight to the sum at the floors."""
        due = self.network.projects[project].due
        if self.objective == "total-delay":
            return floor
        return NEVER if due is None else max(floor, due)
