"""Schedules by names, as users give and get them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from hybrid._problem.network import Network, Solution


@dataclass(frozen=True, slots=True)
class Assignment:
    """When one activity runs, and how. A schedule made elsewhere may leave `finish` out."""

    project: str
    activity: str
    mode: str
    start: int
    finish: int | None = None


Schedule = tuple[Assignment, ...]


def to_schedule(network: Network, solution: Solution) -> Schedule:
    return tuple(
        Assignment(network.projects[project].name, activity.name, activity.modes[mode].name, start, finish)
        for project, activity, mode, start, finish in zip(
            network.project_of, network.activities, *solution, network.finishes(solution), strict=True
        )
    )


def to_solution(network: Network, schedule: Iterable[Assignment]) -> Solution:
    """The schedule by numbers. It must give each activity once, in a mode that it has."""
    modes, starts = [0] * network.size, [0] * network.size
    for entry in schedule:
        number = network.index[entry.project, entry.activity]
        modes[number] = [mode.name for mode in network.activities[number].modes].index(entry.mode)
        starts[number] = int(entry.start)
    return Solution(tuple(modes), tuple(starts))
