"""A portfolio by numbers: activities in one list, links and demands as indices."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from hybrid._problem import limits
from hybrid._problem.errors import InputError
from hybrid._problem.parts import Activity, Project, Resource

MOST_LOOP_STEPS_SHOWN = 40


class Arc(NamedTuple):
    """A link: the successor's start (or finish) >= the predecessor's finish (or start) + lag."""

    predecessor: int
    successor: int
    from_finish: bool
    to_finish: bool
    lag: int

    def start_lag(self, predecessor_duration: int, successor_duration: int) -> int:
        """The least distance from start to start, at these durations."""
        return self.lag + self.from_finish * predecessor_duration - self.to_finish * successor_duration


class Option(NamedTuple):
    """A mode. `demands` maps resource indices, renewable or not, to amounts above 0."""

    duration: int
    demands: dict[int, int]


class Solution(NamedTuple):
    """A schedule by numbers: each activity's mode (from 0) and start."""

    modes: tuple[int, ...]
    starts: tuple[int, ...]


class Network:
    """Lists are by activity, in the portfolio's order, unless their comment says otherwise. Read only."""

    def __init__(self, resources: Sequence[Resource], projects: Sequence[Project]) -> None:
        self.resources = resources
        self.projects = projects
        self.activities: list[Activity] = []
        self.project_of: list[int] = []
        self.members: list[range] = []  # by project: its activities
        for number, project in enumerate(projects):
            self.members.append(range(self.size, self.size + len(project.activities)))
            self.activities += project.activities
            self.project_of += [number] * len(project.activities)
        self.index = {
            (projects[project].name, activity.name): number
            for number, (project, activity) in enumerate(zip(self.project_of, self.activities, strict=True))
        }
        resource_index = {resource.name: number for number, resource in enumerate(resources)}
        self.options = [
            [
                Option(m.duration, {resource_index[name]: q for name, q in m.uses.items()})
                for m in activity.modes
            ]
            for activity in self.activities
        ]
        self.arcs_in: list[list[Arc]] = [[] for _ in self.activities]
        self.arcs_out: list[list[Arc]] = [[] for _ in self.activities]
        for successor, activity in enumerate(self.activities):
            for link in activity.after:
                predecessor = self.index[str(link.project), link.activity]
                arc = Arc(predecessor, successor, link.type[0] == "F", link.type[1] == "F", link.lag)
                self.arcs_in[successor].append(arc)
                self.arcs_out[predecessor].append(arc)
        # The release, the earliest start and a fixed start in one number; links are not counted.
        self.earliest = [
            max(projects[project].release, activity.earliest_start or 0, activity.fixed_start or 0)
            for project, activity in zip(self.project_of, self.activities, strict=True)
        ]
        self.topological_order = self._sort()
        if self.horizon * max(1, sum(project.weight for project in projects)) > limits.MAX_OBJECTIVE:
            raise InputError("the weights times the total duration are too large: use a coarser period")

    @property
    def size(self) -> int:
        return len(self.activities)

    @cached_property
    def dated(self) -> bool:
        """Whether any activity has a deadline or a fixed start."""
        return any(a.deadline is not None or a.fixed_start is not None for a in self.activities)

    def title(self, activity: int) -> str:
        """How messages name an activity."""
        part = self.activities[activity]
        label = f" ({part.label})" if part.label and part.label != part.name else ""
        return f"{self.projects[self.project_of[activity]].name}/{part.name}{label}"

    def _sort(self) -> list[int]:
        graph = {activity: [arc.predecessor for arc in arcs] for activity, arcs in enumerate(self.arcs_in)}
        try:
            return list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            loop = [self.title(activity) for activity in error.args[1]]
            if len(loop) > MOST_LOOP_STEPS_SHOWN:
                loop[MOST_LOOP_STEPS_SHOWN:-1] = ["..."]
            raise InputError(f"the links form a loop: {' -> '.join(loop)}") from None

    @cached_property
    def horizon(self) -> int:
        """If any schedule exists, an optimal one ends by this time.

        Past the last release and the last capacity change, a period in which nothing runs and no lag
        is being waited out can be closed up without breaking a rule.
        """
        settled = max([*self.earliest, *(r.changes[-1].end for r in self.resources if r.changes)])
        work = sum(max(option.duration for option in options) for options in self.options)
        return settled + work + sum(max([0, *(arc.lag for arc in arcs)]) for arcs in self.arcs_in)

    @cached_property
    def critical_paths(self) -> list[int]:
        """By project: its length with shortest modes and its own links, without resources or dates."""
        duration = [min(option.duration for option in options) for options in self.options]
        start = [0] * self.size
        length = [0] * len(self.projects)
        for activity in self.topological_order:
            project = self.project_of[activity]
            for arc in self.arcs_in[activity]:
                if self.project_of[arc.predecessor] == project:
                    lag = arc.start_lag(duration[arc.predecessor], duration[activity])
                    start[activity] = max(start[activity], start[arc.predecessor] + lag)
            length[project] = max(length[project], start[activity] + duration[activity])
        return length

    def finishes(self, solution: Solution) -> list[int]:
        return [
            start + options[mode].duration
            for options, mode, start in zip(self.options, solution.modes, solution.starts, strict=True)
        ]

    def completions(self, solution: Solution) -> list[int]:
        """By project: when its last activity finishes."""
        finishes = self.finishes(solution)
        return [max(finishes[members.start : members.stop]) for members in self.members]
