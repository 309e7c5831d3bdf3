"""The objectives, and the measures that every result reports."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from hybrid._problem.errors import InputError, suggestion
from hybrid._problem.network import Network

Objective = Literal["makespan", "total-delay", "total-tardiness"]
OBJECTIVES: tuple[Objective, ...] = ("makespan", "total-delay", "total-tardiness")


def as_objective(name: object) -> Objective:
    for objective in OBJECTIVES:
        if name == objective:
            return objective
    raise InputError(
        f"objective {name!r} is not one of {', '.join(OBJECTIVES)}{suggestion(name, OBJECTIVES)}"
    )


def delays(network: Network, completions: Sequence[int]) -> list[int]:
    """Each project's completion - release - critical path. FF and SF links can make one negative."""
    return [
        completion - project.release - path
        for project, completion, path in zip(
            network.projects, completions, network.critical_paths, strict=True
        )
    ]


def objective_value(network: Network, objective: Objective, completions: Sequence[int]) -> int:
    """The objective at these project completions. It never falls when one of them rises."""
    if objective == "makespan":
        return max(completions)
    if objective == "total-delay":
        return sum(
            p.weight * delay for p, delay in zip(network.projects, delays(network, completions), strict=True)
        )
    return sum(
        project.weight * max(0, completion - project.due)
        for project, completion in zip(network.projects, completions, strict=True)
        if project.due is not None
    )


def worst_value(network: Network, objective: Objective) -> int:
    """If there is any schedule, there is one no worse than this."""
    return objective_value(network, objective, [network.horizon] * len(network.projects))


def mean_project_delay(network: Network, completions: Sequence[int]) -> float:
    """The paper's measure (3.1): weighted delay over the number of projects."""
    return objective_value(network, "total-delay", completions) / len(network.projects)


def duration_increase(network: Network, completions: Sequence[int]) -> int:
    """The paper's measure (3.2): how much later the last project ends than critical paths alone allow."""
    unconstrained = max(
        p.release + path for p, path in zip(network.projects, network.critical_paths, strict=True)
    )
    return max(completions) - unconstrained


def relative_gap(value: int | None, lower_bound: int | None) -> float | None:
    """(value - bound) / value; 0 where they are equal, and 1 where only the value is 0."""
    if value is None or lower_bound is None:
        return None
    if value == lower_bound:
        return 0.0
    return (value - lower_bound) / abs(value) if value else 1.0
