"""Modes with a given resource factor, and capacities with a given resource strength."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate
from random import Random

from hybrid._problem.parts import Mode, Project

MOST_DURATION = 10  # durations and demands run from 1 to 10, as in PSPLIB
MOST_DEMAND = 10


def choose_resources(activities: int, names: Sequence[str], factor: float, random: Random) -> list[list[str]]:
    """The resources of each activity: `factor` of all the pairs, with one for each while they last."""
    if not names:
        return [[] for _ in range(activities)]
    first = [(activity, random.choice(names)) for activity in range(activities)]
    others = [(activity, name) for activity, taken in first for name in names if name != taken]
    random.shuffle(first)
    random.shuffle(others)
    chosen = set((first + others)[: round(factor * activities * len(names))])
    return [[name for name in names if (activity, name) in chosen] for activity in range(activities)]


def random_modes(count: int, most_demands: Mapping[str, int], random: Random) -> list[Mode]:
    """From the quickest to the slowest, each using less than the one before."""
    durations = _rising(count, max(count, MOST_DURATION), random)
    demands = {name: _rising(count, most, random)[::-1] for name, most in most_demands.items()}
    return [
        Mode(duration, {name: amounts[number] for name, amounts in demands.items()})
        for number, duration in enumerate(durations)
    ]


def _rising(count: int, most: int, random: Random) -> list[int]:
    values = range(1, most + 1)
    return sorted(random.sample(values, count) if count <= most else random.choices(values, k=count))


def renewable_capacity(name: str, projects: Sequence[Project], strength: float) -> int:
    """From the least with which each activity can run, to the peak when all run early and quickly."""
    steps: Counter[int] = Counter()
    for project in projects:
        finish: dict[str, int] = {}
        for activity in project.activities:
            start = max((finish[link.activity] for link in activity.after), default=project.release)
            finish[activity.name] = start + activity.modes[0].duration
            steps[start] += activity.modes[0].uses.get(name, 0)
            steps[finish[activity.name]] -= activity.modes[0].uses.get(name, 0)
    least = max(a.modes[-1].uses.get(name, 0) for project in projects for a in project.activities)
    peak = max(accumulate(steps[time] for time in sorted(steps)))
    return least + round(strength * (peak - least))


def nonrenewable_total(name: str, project: Project, strength: float) -> int:
    """From what the slowest modes use, to what the quickest use."""
    least = sum(activity.modes[-1].uses.get(name, 0) for activity in project.activities)
    most = sum(activity.modes[0].uses.get(name, 0) for activity in project.activities)
    return least + round(strength * (most - least))
