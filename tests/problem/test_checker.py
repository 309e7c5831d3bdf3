import random

import pytest

from hybrid import (
    Activity,
    Assignment,
    CapacityChange,
    InputError,
    Link,
    Mode,
    Portfolio,
    Project,
    Resource,
    check,
)
from tests.tiny import brute_force, tiny_portfolio


def one_project(*activities, resources=(), **project):
    return Portfolio(projects=[Project("p", activities, **project)], resources=resources)


def at(**starts):
    return [Assignment("p", name, "1", start) for name, start in starts.items()]


def broken_by_counting(portfolio, schedule):
    """The kinds of rule that are broken, found period by period."""
    entries = {(e.project, e.activity): e for e in schedule}
    runs = {}
    for project in portfolio.projects:
        for activity in project.activities:
            entry = entries[project.name, activity.name]
            (mode,) = (mode for mode in activity.modes if mode.name == entry.mode)
            runs[project.name, activity.name] = (
                project,
                activity,
                mode,
                entry.start,
                entry.start + mode.duration,
            )
    holds = []
    for project, activity, _, start, finish in runs.values():
        holds.append(("release", start >= project.release))
        holds.append(("earliest-start", start >= (activity.earliest_start or 0)))
        holds.append(("fixed-start", activity.fixed_start in (None, start)))
        holds.append(("deadline", activity.deadline is None or finish <= activity.deadline))
        for link in activity.after:
            began, ended = runs[link.project, link.activity][3:]
            gaps = {"FS": start - ended, "SS": start - began, "FF": finish - ended, "SF": finish - began}
            holds.append(("link", gaps[link.type] >= link.lag))
    for resource in portfolio.resources:
        uses = [(mode.uses.get(resource.name, 0), start, end) for _, _, mode, start, end in runs.values()]
        if not resource.renewable:
            holds.append(("total", sum(use[0] for use in uses) <= resource.capacity))
        for time in range(60 if resource.renewable else 0):
            has = next((c.capacity for c in resource.changes if c.start <= time < c.end), resource.capacity)
            holds.append(("capacity", sum(q for q, start, end in uses if start <= time < end) <= has))
    return {rule for rule, held in holds if not held}


def test_agrees_with_counting_on_random_schedules():
    rng, seen = random.Random(0), set()
    for seed in range(150):
        portfolio = tiny_portfolio(seed)
        for _ in range(10):
            schedule = [
                Assignment(p.name, a.name, rng.choice(a.modes).name, rng.randint(0, 12))
                for p in portfolio.projects
                for a in p.activities
            ]
            expected = broken_by_counting(portfolio, schedule)
            assert {violation.rule for violation in check(portfolio, schedule)} == expected
            seen |= expected or {"none"}
    assert seen == {
        "none",
        "release",
        "earliest-start",
        "fixed-start",
        "deadline",
        "link",
        "total",
        "capacity",
    }


def test_accepts_the_optima_of_brute_force():
    optima = [(p, best[2]) for p in map(tiny_portfolio, range(12)) if (best := brute_force(p, "makespan"))]
    assert len(optima) > 5
    assert all(check(portfolio, schedule) == [] for portfolio, schedule in optima)


@pytest.mark.parametrize(
    ("kind", "lag", "first"), [("FS", 0, 14), ("SS", 2, 12), ("FF", 1, 12), ("SF", -2, 5)]
)
def test_each_link_type_at_its_edge(kind, lag, first):
    portfolio = one_project(
        Activity("a", duration=4), Activity("b", duration=3, after=Link("a", type=kind, lag=lag))
    )
    assert check(portfolio, at(a=10, b=first)) == []
    (violation,) = check(portfolio, at(a=10, b=first - 1))
    assert all(part in violation.message for part in ("p/a", "p/b", "1 too early", kind))


def test_an_overload_says_who_which_resource_when_and_by_how_much():
    crew = Resource("crew", 4, changes=[CapacityChange(3, 5, 2)])
    activities = [Activity(name, duration=4, uses={"crew": 2}) for name in "ab"]
    (violation,) = check(one_project(*activities, resources=[crew]), at(a=0, b=1))
    assert all(part in violation.message for part in ("crew from 3 to 4", "2 too many", "p/a", "p/b"))


def test_a_milestone_takes_no_capacity_but_spends_from_a_total():
    resources = [Resource("crew", 0), Resource("money", 4, renewable=False)]
    portfolio = one_project(Activity("a", [Mode(0, {"crew": 9, "money": 5})]), resources=resources)
    assert [violation.rule for violation in check(portfolio, at(a=0))] == ["total"]


@pytest.mark.parametrize(
    ("schedule", "rules"),
    [
        ([], ["missing"]),
        (at(a=0, z=0), ["unknown"]),
        (at(a=0) * 2, ["duplicate"]),
        (at(a=0.5), ["start"]),
        (at(a=-1), ["release"]),
        ([Assignment("p", "a", "fast", 0)], ["mode"]),
        ([Assignment("p", "a", "1", 0, 1)], ["duration"]),
    ],
)
def test_malformed_schedules(schedule, rules):
    assert [v.rule for v in check(one_project(Activity("a", duration=2)), schedule)] == rules


@pytest.mark.parametrize("schedule", [None, [("p", "a", "1", 0)]])
def test_what_is_no_schedule_is_refused(schedule):
    with pytest.raises(InputError):
        check(one_project(Activity("a", duration=2)), schedule)
