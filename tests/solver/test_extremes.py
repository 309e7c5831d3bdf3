"""Portfolios at the edges of the limits, where floats round and integers overflow."""

import pytest

import hybrid
from hybrid import Activity, CapacityChange, Mode, Portfolio, Project, Resource


def alone(name, weight=1, **activity):
    return Project(name, [Activity("only", **activity)], weight=weight)


@pytest.mark.parametrize("method", ["hybrid", "cpsat"])
def test_a_large_bound_is_not_rounded_up(method):
    projects = [
        alone("a", 134035, duration=999405, uses={"r": 1}),
        alone("b", 134035, duration=715810, uses={"r": 1}),
        alone("c", 882634, duration=83875, fixed_start=0),
    ]
    portfolio = Portfolio(projects=projects, resources=[Resource("r", 1)], objective="total-delay")
    result = hybrid.solve(portfolio, method=method)
    assert result.value == result.lower_bound == 134035 * 715810


def test_refuting_values_ends_where_there_is_no_schedule():
    clashing = [Activity(name, duration=2, uses={"r": 1}, deadline=3) for name in "ab"]
    free = [Activity(str(number), duration=1) for number in range(36)]
    portfolio = Portfolio(projects=[Project("p", clashing + free)], resources=[Resource("r", 1)])
    assert hybrid.bound(portfolio, objective="total-delay", workers=1, time_limit=60).status == "infeasible"


def test_work_beyond_64_bits_is_infeasible_and_no_crash():
    resource = Resource("r", 1, changes=[CapacityChange(0, 10, 10**11)])
    portfolio = Portfolio(projects=[alone("p", duration=10**9, uses={"r": 10**11})], resources=[resource])
    assert hybrid.solve(portfolio, method="cpsat").status == "infeasible"


def test_each_solver_proof_stands_without_the_other_bounds():
    modes = [Mode(3, {"r": 1}), Mode(4, {"r": 1})]
    resource = Resource("r", 1, changes=[CapacityChange(0, 5, 0)])
    portfolio = Portfolio(projects=[alone("p", modes=modes, deadline=7)], resources=[resource])
    result = hybrid.solve(portfolio, max_schedules=100)
    assert result.status == "infeasible"
    assert hybrid.verify(portfolio, result, resolve=True).problems == ()


def test_a_short_queue_among_many_projects_has_a_witness():
    projects = [alone(str(n), duration=100_000, uses={"r": int(n < 2)}) for n in range(3000)]
    portfolio = Portfolio(projects=projects, resources=[Resource("r", 1)], objective="total-delay")
    result = hybrid.solve(portfolio, method="ainet", max_schedules=1)
    assert hybrid.verify(portfolio, result).witnessed == result.lower_bound > 0
