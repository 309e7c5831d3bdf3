import json

import pytest
from scipy import stats

import hybrid
from hybrid._validation.outcome import SubInstance, Validation

PORTFOLIO = hybrid.generate(projects=1, activities=8)


def sub(exact, values, bound=None):
    status, bound = ("optimal", exact) if bound is None else ("feasible", bound)
    return SubInstance(
        name="s",
        kind="bands",
        size=8,
        portfolio=PORTFOLIO,
        status=status,
        lower_bound=bound,
        exact_value=exact,
        heuristic_values=values,
    )


def validation(*subs):
    whole = hybrid.Result(portfolio=PORTFOLIO, objective="makespan")
    return Validation(method="m", whole=whole, sub_instances=subs)


def test_the_interval_is_students_over_sub_instances():
    made = validation(sub(70, (100, 100)), sub(75, (100, 100)), sub(50, (50, 100)), sub(80, (100, 100)))
    gaps = [0.3, 0.25, 0.25, 0.2]
    assert made.mean_gap == pytest.approx(0.25)
    assert made.share_optimal == 1 / 8
    assert made.by_size[0].interval == pytest.approx(stats.ttest_1samp(gaps, 0).confidence_interval(0.95))


def test_an_open_sub_instance_is_a_range_and_is_not_counted():
    still_open = sub(90, (100,), bound=60)
    assert still_open.gap is None and still_open.gap_range == pytest.approx((0.1, 0.4))
    made = validation(still_open, sub(10, (10,)))
    assert (made.mean_gap, made.share_optimal, made.by_size[0].closed) == (0, 1, 1)
    assert made.by_size[0].interval is None
    assert json.loads(json.dumps(validation(still_open).to_dict()))["mean_gap"] is None


def test_a_run_without_a_schedule_counts_against_the_method():
    made = validation(sub(10, (10, None)))
    assert (made.mean_gap, made.share_optimal) == (0.5, 0.5)
