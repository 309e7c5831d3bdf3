"""Instances and methods whose answers are known without a solver."""

import csv
import time

from hybrid import Activity, Assignment, Bound, Portfolio, Project, Resource, Result


def queue(*durations, name=""):
    """Activities that need the one crew: the least makespan is the sum of their durations."""
    activities = [Activity(f"a{n}", duration=length, uses={"crew": 1}) for n, length in enumerate(durations)]
    return Portfolio(projects=[Project("p", activities)], resources=[Resource("crew", 1)], name=name)


def in_turn(portfolio, *, start=0, **_):
    schedule = []
    for activity in portfolio.projects[0].activities:
        schedule.append(Assignment("p", activity.name, "1", start))
        start += activity.modes[0].duration
    return schedule


def late_by_seed(portfolio, *, seed, **_):
    return in_turn(portfolio, start=seed + 1)


def with_bound(portfolio, *, objective, claim, **_):
    bound = Bound(method="claim", value=claim, proof="solver")
    return Result(
        portfolio=portfolio, objective=objective, schedule=tuple(in_turn(portfolio)), bounds=(bound,)
    )


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
