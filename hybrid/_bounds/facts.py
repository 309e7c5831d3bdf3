"""What every bound starts from: usable modes, heads, tails, least work and the supply of each resource."""

from __future__ import annotations

import copy
from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from hybrid._exact.windows import Modes, Times, completions_of, earliest_times, tail_times
from hybrid._problem.capacity import capacity_spans
from hybrid._problem.network import Option
from hybrid._problem.objectives import Objective
from hybrid._problem.parts import Resource
from hybrid._problem.portfolio import Portfolio, network_of

DERIVED = "the room for activities side by side"


class Job(NamedTuple):
    """Work on one resource that starts at `head` or later and ends `tail` or more before the end."""

    activity: int
    head: int
    work: int
    tail: int


class Floors(NamedTuple):
    """By project, a time before which it cannot be complete; and the evidence for that."""

    times: list[int]
    grounds: dict[str, Any]


class Duals(NamedTuple):
    """The multipliers of the linear relaxation of mode choice."""

    flows: list[list[int]]  # by activity and link out
    ends: list[int]  # by activity: for the rule that its finish and tail lie within the makespan
    prices: dict[int, int]  # by resource


class Supply:
    """A renewable resource's capacity, summed over time."""

    def __init__(self, resource: Resource) -> None:
        settled = resource.changes[-1].end if resource.changes else 0
        spans = list(capacity_spans(resource, settled))
        self._times = [*(start for start, _, _ in spans), settled]
        self._rates = [*(capacity for _, _, capacity in spans), resource.capacity]
        self._sums = [0, *accumulate((end - start) * capacity for start, end, capacity in spans)]

    def before(self, time: int) -> int:
        span = bisect_right(self._times, time) - 1
        return 0 if span < 0 else self._sums[span] + (time - self._times[span]) * self._rates[span]

    def time_for(self, work: int, start: int) -> int | None:
        """When `work` (above 0) that begins at `start` can be done at the soonest; None if never."""
        total = self.before(start) + work
        span = bisect_left(self._sums, total) - 1
        rate = self._rates[span]
        return self._times[span] - (self._sums[span] - total) // rate if rate else None


class Facts:
    """Every activity must have a mode in `modes`. Tails run to what the objective counts."""

    def __init__(self, portfolio: Portfolio, objective: Objective, modes: Modes) -> None:
        self.portfolio = portfolio
        self.network = network_of(portfolio)
        self.objective: Objective = objective
        self.modes = modes
        self.grounds: dict[str, Any] = {}  # the evidence for a derived resource
        self.earliest = earliest_times(self.network, modes)
        self.path_floors = completions_of(self.network, self.earliest)

    def with_derived(self, demands: dict[tuple[int, int], int], capacity: int) -> Facts:
        """With one more resource, that every schedule respects. `demands` are by activity and mode."""
        facts = Facts(self.portfolio, self.objective, self.modes)
        facts.network = network = copy.copy(self.network)
        number = len(network.resources)
        network.resources = [*network.resources, Resource(DERIVED, capacity)]
        network.options = [
            [
                Option(o.duration, o.demands | {number: demands[a, mode]}) if (a, mode) in demands else o
                for mode, o in enumerate(options)
            ]
            for a, options in enumerate(network.options)
        ]
        facts.grounds = {"derived": [[*key, q] for key, q in demands.items()], "derived_capacity": capacity}
        return facts

    @cached_property
    def tails(self) -> Times:
        if self.objective == "makespan":
            return tail_times(self.network, self.modes, within_projects=False)
        return self.project_tails

    @cached_property
    def project_tails(self) -> Times:
        return tail_times(self.network, self.modes, within_projects=True)

    @cached_property
    def has_choice(self) -> bool:
        return any(len(modes) > 1 for modes in self.modes)

    @cached_property
    def jobs(self) -> dict[int, list[Job]]:
        """By renewable resource: the activities that give it work in every usable mode."""
        jobs = defaultdict(list)
        for activity, modes in enumerate(self.modes):
            options = [self.network.options[activity][mode] for mode in modes]
            head, tail = self.earliest.start[activity], self.tails.finish[activity]
            for resource in options[0].demands:
                if self.network.resources[resource].renewable:
                    work = min(option.duration * option.demands.get(resource, 0) for option in options)
                    if work:
                        jobs[resource].append(Job(activity, head, work, tail))
        return dict(jobs)

    @cached_property
    def jobs_by_project(self) -> dict[int, dict[int, list[Job]]]:
        """`jobs`, by resource and then by project."""
        split: dict[int, dict[int, list[Job]]] = {resource: {} for resource in self.jobs}
        for resource, jobs in self.jobs.items():
            for job in jobs:
                split[resource].setdefault(self.network.project_of[job.activity], []).append(job)
        return split

    @cached_property
    def mean_work(self) -> dict[int, dict[int, float]]:
        """By renewable resource in use and by project: the work, averaged over the usable modes."""
        work: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for options, modes, project in zip(
            self.network.options, self.modes, self.network.project_of, strict=True
        ):
            for duration, demands in (options[mode] for mode in modes):
                for resource, amount in demands.items():
                    if duration and self.network.resources[resource].renewable:
                        work[resource][project] += duration * amount / len(modes)
        return dict(work)

    @cached_property
    def supplies(self) -> dict[int, Supply]:
        return {
            n: Supply(resource) for n, resource in enumerate(self.network.resources) if resource.renewable
        }

    def busy_periods(self, resource: int) -> int:
        """How long its least work keeps a resource in `jobs` fully busy, from when the first can start."""
        jobs = self.jobs[resource]
        head = min(job.head for job in jobs)
        return (self.supplies[resource].time_for(sum(job.work for job in jobs), head) or head) - head

    def costs_from(self, project: int) -> int | None:
        """The time past which each period of this project adds its weight to a sum; None if none does."""
        part = self.network.projects[project]
        if part.weight == 0:
            return None
        return part.due if self.objective == "total-tardiness" else 0
