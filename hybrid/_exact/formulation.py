"""The one CP-SAT formulation: an interval an activity, whose size and demands follow its mode."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeVar

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LinearExprT

from hybrid._control.clock import Clock
from hybrid._exact.windows import Windows
from hybrid._problem.capacity import capacity_spans, peak_capacity
from hybrid._problem.network import Network, Solution
from hybrid._problem.objectives import Objective, objective_value

Item = TypeVar("Item")


class OutOfTime(Exception):
    """The clock expired while a model was being built."""


class Task(NamedTuple):
    """An activity's variables. `chosen` has a literal for each mode, or 1 for an only mode."""

    start: IntVar
    finish: LinearExprT
    interval: IntervalVar
    chosen: Mapping[int, IntVar | int]


class Formulation:
    """The rules of a portfolio, or of some of its `activities`, as a CP-SAT `model`.

    The other activities are dropped, which makes a relaxation; or, given `frozen`, they stay as they
    are in that schedule, which makes a restriction. Only the `resources` given are respected.
    Building raises `OutOfTime` once `clock` has expired.
    """

    def __init__(
        self,
        network: Network,
        windows: Windows,
        *,
        activities: Iterable[int] | None = None,
        frozen: Solution | None = None,
        resources: Collection[int] | None = None,
        clock: Clock | None = None,
    ) -> None:
        self.network = network
        self.windows = windows
        self.frozen = frozen
        self.model = cp_model.CpModel()
        self.tasks: dict[int, Task] = {}
        self._clock = clock or Clock()
        self._frozen_finishes = network.finishes(frozen) if frozen else []
        self._by_mode: list[tuple[IntVar, int, Mapping[int, int]]] = []
        self._completions: dict[int, IntVar] = {}
        self._makespan: IntVar | None = None
        self._tardiness: dict[int, IntVar] = {}
        for activity in self.timed(range(network.size) if activities is None else activities):
            self.tasks[activity] = self._task(activity)
        self._add_links()
        self._add_resources(resources)

    def completion(self, project: int) -> IntVar:
        """At least the finish of each of the project's activities. Minimising makes it exact."""
        if project not in self._completions:
            members = self.network.members[project]
            floor = max(self.windows.earliest.finish[members.start : members.stop])
            limit = max(self.windows.latest.finish[members.start : members.stop])
            if self.frozen:
                floor = max([floor, *(self._frozen_finishes[a] for a in members if a not in self.tasks)])
            self._completions[project] = end = self.model.new_int_var(floor, max(floor, limit), "")
            for activity in members:
                if activity in self.tasks and not self._is_followed(activity):
                    self.model.add(end >= self.tasks[activity].finish)
        return self._completions[project]

    def makespan(self) -> IntVar:
        if self._makespan is None:
            limit = max([*self.windows.latest.finish, *self._frozen_finishes])
            self._makespan = self.model.new_int_var(max(self.windows.earliest.finish), limit, "")
            for project in range(len(self.network.projects)):
                self.model.add(self._makespan >= self.completion(project))
        return self._makespan

    def cost(self, objective: Objective) -> tuple[LinearExpr, int]:
        """The objective, as an expression that is never negative and a constant to add to it.

        The constant stays outside, since CP-SAT can report a bound of 0 when it is stopped early.
        """
        if objective == "makespan":
            return self.makespan(), 0
        counted = {n: project for n, project in enumerate(self.network.projects) if project.weight}
        if objective == "total-delay":
            offset = objective_value(self.network, objective, [0] * len(self.network.projects))
            return LinearExpr.sum([p.weight * self.completion(n) for n, p in counted.items()]), offset
        for number, project in counted.items():
            if project.due is not None and number not in self._tardiness:
                limit = max([self.network.horizon, *self._frozen_finishes])
                self._tardiness[number] = self.model.new_int_var(0, limit, "")
                self.model.add(self._tardiness[number] >= self.completion(number) - project.due)
        return LinearExpr.sum([counted[n].weight * late for n, late in self._tardiness.items()]), 0

    def by_mode(self, activity: int, values: Mapping[int, int]) -> LinearExprT:
        """The value that belongs to the activity's chosen mode."""
        least = min(values.values())
        chosen = self.tasks[activity].chosen
        extra = [(value - least) * chosen[mode] for mode, value in values.items() if value > least]
        return LinearExpr.sum(extra) + least if extra else least

    def hint(self, solution: Solution) -> None:
        """Start from a schedule. Call it after the objective is made, so that the hint is complete."""
        finishes = self.network.finishes(solution)
        for activity, task in self.tasks.items():
            self.model.add_hint(task.start, solution.starts[activity])
            if isinstance(task.finish, IntVar) and task.finish.index != task.start.index:
                self.model.add_hint(task.finish, finishes[activity])
            for mode, literal in task.chosen.items():
                if isinstance(literal, IntVar):
                    self.model.add_hint(literal, mode == solution.modes[activity])
        for variable, activity, values in self._by_mode:
            if solution.modes[activity] in values:
                self.model.add_hint(variable, values[solution.modes[activity]])
        ends = self.network.completions(solution)
        for project, variable in self._completions.items():
            self.model.add_hint(variable, ends[project])
        for project, variable in self._tardiness.items():
            self.model.add_hint(variable, max(0, ends[project] - (self.network.projects[project].due or 0)))
        if self._makespan is not None:
            self.model.add_hint(self._makespan, max(ends))

    def solution(self, values: list[int]) -> Solution:
        """The schedule in the solver's values. Dropped activities are left at 0."""
        modes, starts = map(list, self.frozen or ([0] * self.network.size,) * 2)
        for activity, task in self.tasks.items():
            starts[activity] = values[task.start.index]
            modes[activity] = next(
                mode for mode, on in task.chosen.items() if isinstance(on, int) or values[on.index]
            )
        return Solution(tuple(modes), tuple(starts))

    def timed(self, items: Iterable[Item]) -> Iterator[Item]:
        """The items, for as long as the clock lasts."""
        for item in items:
            if self._clock.expired:
                raise OutOfTime
            yield item

    def _task(self, activity: int) -> Task:
        modes, earliest, latest = self.windows
        durations = {mode: self.network.options[activity][mode].duration for mode in modes[activity]}
        chosen: dict[int, IntVar | int] = dict.fromkeys(durations, 1)
        if len(chosen) > 1:
            chosen = {mode: self.model.new_bool_var("") for mode in durations}
            self.model.add_exactly_one(chosen.values())
        duration = self._mode_variable(activity, chosen, durations)
        first, last = earliest.start[activity], latest.start[activity]
        if isinstance(duration, int):
            first = max(first, earliest.finish[activity] - duration)
            start = self.model.new_int_var(first, min(last, latest.finish[activity] - duration), "")
            interval = self.model.new_fixed_size_interval_var(start, duration, "")
            return Task(start, start + duration, interval, chosen)
        start = self.model.new_int_var(first, last, "")
        finish = self.model.new_int_var(earliest.finish[activity], latest.finish[activity], "")
        return Task(start, finish, self.model.new_interval_var(start, duration, finish, ""), chosen)

    def _mode_variable(
        self, activity: int, chosen: Mapping[int, IntVar | int], values: Mapping[int, int]
    ) -> IntVar | int:
        distinct = sorted(set(values.values()))
        if len(distinct) == 1:
            return distinct[0]
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_values(distinct), "")
        for mode, value in values.items():
            self.model.add(variable == value).only_enforce_if(chosen[mode])
        self._by_mode.append((variable, activity, values))
        return variable

    def _moment(self, activity: int, finish: bool) -> LinearExprT | None:
        if task := self.tasks.get(activity):
            return task.finish if finish else task.start
        if self.frozen:
            return self._frozen_finishes[activity] if finish else self.frozen.starts[activity]
        return None

    def _is_followed(self, activity: int) -> bool:
        """Whether another task of its project always finishes as late or later."""
        project_of = self.network.project_of
        return any(
            arc.from_finish and arc.lag >= 0 and project_of[arc.successor] == project_of[activity]
            for arc in self.network.arcs_out[activity]
            if arc.successor in self.tasks
        )

    def _add_links(self) -> None:
        for activity in self.timed(self.tasks):
            leaving = [arc for arc in self.network.arcs_out[activity] if arc.successor not in self.tasks]
            for arc in self.network.arcs_in[activity] + leaving:
                before = self._moment(arc.predecessor, arc.from_finish)
                after = self._moment(arc.successor, arc.to_finish)
                if before is not None and after is not None:
                    self.model.add(after >= before + arc.lag)

    def _add_resources(self, resources: Collection[int] | None) -> None:
        demands: dict[int, dict[int, dict[int, int]]] = defaultdict(dict)  # by resource, activity and mode
        for activity, task in self.timed(self.tasks.items()):
            for mode in task.chosen:
                option = self.network.options[activity][mode]
                for resource, amount in option.demands.items():
                    if option.duration or not self.network.resources[resource].renewable:
                        demands[resource].setdefault(activity, dict.fromkeys(task.chosen, 0))[mode] = amount
        taken = self._frozen_uses()
        for resource, users in self.timed(demands.items()):
            if resources is not None and resource not in resources:
                continue
            if self.network.resources[resource].renewable:
                self._add_capacity(resource, users, taken[resource])
            else:
                left = self.network.resources[resource].capacity - sum(use[2] for use in taken[resource])
                self.model.add(LinearExpr.sum([self.by_mode(a, q) for a, q in users.items()]) <= left)

    def _frozen_uses(self) -> dict[int, list[tuple[int, int, int]]]:
        """By resource: (start, finish, amount) for each frozen activity that uses it."""
        uses = defaultdict(list)
        for activity, (mode, start) in enumerate(zip(*self.frozen, strict=True) if self.frozen else ()):
            if activity not in self.tasks:
                for resource, amount in self.network.options[activity][mode].demands.items():
                    uses[resource].append((start, self._frozen_finishes[activity], amount))
        return uses

    def _add_capacity(
        self, resource: int, users: Mapping[int, Mapping[int, int]], taken: list[tuple[int, int, int]]
    ) -> None:
        """A cumulative at the peak capacity, with fixed blocks for whatever is not there to use."""
        peak = peak_capacity(self.network.resources[resource])
        first = min(self.windows.earliest.start[activity] for activity in users)
        last = max(self.windows.latest.finish[activity] for activity in users)
        spans = capacity_spans(self.network.resources[resource], last)
        steps: dict[int, int] = defaultdict(int)
        for start, end, amount in [*taken, *((start, end, peak - has) for start, end, has in spans)]:
            steps[start] += amount
            steps[end] -= amount
        intervals = [self.tasks[activity].interval for activity in users]
        amounts = [self._mode_variable(a, self.tasks[a].chosen, q) for a, q in self.timed(users.items())]
        blocked = 0
        for start, end in pairwise(sorted(time for time, step in steps.items() if step)):
            blocked += steps[start]
            if blocked and start < last and end > first:
                intervals.append(self.model.new_fixed_size_interval_var(start, end - start, ""))
                amounts.append(blocked)
        self.model.add_cumulative(intervals, amounts, peak)
