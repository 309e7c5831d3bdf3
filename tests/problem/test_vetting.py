import pickle

import numpy as np
import pytest

from hybrid import Activity, CapacityChange, InputError, Link, Mode, Portfolio, Project, Resource
from hybrid._problem import limits

CREW = Resource("crew", 2)


def make(*activities, resources=(CREW,), **project):
    return Portfolio(projects=[Project("p", activities, **project)], resources=resources)


def task(name="a", **options):
    return Activity(name, **{"duration": 1} | options)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: make(task(duration=-1)), ["'a'", "duration", "negative"]),
        (lambda: make(task(duration=1.5)), ["'a'", "whole number", "1.5"]),
        (lambda: make(task(duration=float("nan"))), ["whole number"]),
        (lambda: make(task(duration=True)), ["whole number"]),
        (lambda: make(task(duration=10**30)), ["too large"]),
        (lambda: make(Activity("a")), ["no modes"]),
        (lambda: make(task(), task()), ["'a'", "duplicate"]),
        (lambda: make(Activity("a", [Mode(1, name="x"), Mode(2, name="x")])), ["'x'", "duplicate"]),
        (lambda: make(task(" ")), ["not empty"]),
        (lambda: make(task("design"), task(after="desing")), ["predecessor 'desing'", "mean 'design'"]),
        (lambda: make(task(after=Link("a", project="q"))), ["unknown project 'q'"]),
        (lambda: make(task("b"), task(after=Link("b", type="XX"))), ["'XX'", "FS"]),
        (lambda: make(task(uses={"Crew": 1})), ["no resource 'Crew'", "mean 'crew'"]),
        (lambda: make(task(after="a")), ["loop: p/a -> p/a"]),
        (lambda: make(task(after="c"), task("b", after="a"), task("c", after="b")), ["p/a -> p/b", "p/c"]),
        (lambda: make(), ["no activities"]),
        (lambda: Portfolio(projects=[]), ["no projects"]),
        (lambda: make(task(), weight=-1), ["weight"]),
        (lambda: make(task(), resources=[CREW, CREW]), ["'crew'", "duplicate"]),
        (lambda: make(task(), resources=[Resource("r", 1, changes=[CapacityChange(3, 3, 0)])]), ["empty"]),
        (lambda: Portfolio(projects=[Project("p", [task()])], objective="makspan"), ["mean 'makespan'"]),
    ],
)
def test_one_fault_gets_one_message(build, words):
    with pytest.raises(InputError) as caught:
        build()
    (problem,) = caught.value.problems
    assert all(word in problem for word in words)


def test_overlapping_changes_are_refused_and_touching_ones_sorted():
    late, early = CapacityChange(4, 6, 0), CapacityChange(2, 4, 1)
    assert make(task(), resources=[Resource("r", 2, changes=[late, early])]).resources[0].changes == (
        early,
        late,
    )
    with pytest.raises(InputError, match="overlap"):
        make(task(), resources=[Resource("r", 2, changes=[late, CapacityChange(2, 5, 1)])])


def test_all_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        make(task(duration=-1), task("b", uses={"rig": 1}), task("c", after="z"))
    assert len(caught.value.problems) == 3


def test_numbers_from_numpy_and_spreadsheets_become_plain_integers():
    (mode,) = make(task(duration=3.0, uses={"crew": np.int64(2)})).projects[0].activities[0].modes
    assert (mode.name, type(mode.duration), type(mode.uses["crew"])) == ("1", int, int)


def test_a_portfolio_never_changes():
    uses = {"crew": 1}
    portfolio = make(task(uses=uses))
    uses["crew"] = 99
    held = portfolio.projects[0].activities[0].modes[0].uses
    assert held == {"crew": 1}
    with pytest.raises(TypeError):
        held["crew"] = 2
    assert pickle.loads(pickle.dumps(portfolio)) == portfolio


def test_past_the_limit_nothing_else_is_looked_at():
    assert limits.MAX_ACTIVITIES >= 100_000
    with pytest.raises(InputError) as caught:
        make(*[task()] * (limits.MAX_ACTIVITIES + 1))
    assert caught.value.problems == ("250,001 activities are more than the limit of 250,000",)
