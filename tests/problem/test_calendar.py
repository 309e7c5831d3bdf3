import pickle
import random
from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

from hybrid import Activity, Calendar, InputError, Portfolio, Project, Resource
from hybrid._problem.units import amount_text, span_text, time_text


def test_a_period_is_a_working_day_unless_stated():
    calendar = Calendar(date(2027, 2, 27), holidays=["2027-03-02"])  # a Saturday
    assert calendar.start == calendar.finish_of(0) == datetime(2027, 3, 1, 8)
    assert calendar.finish_of(4) == datetime(2027, 3, 5, 17)
    assert calendar.start_of(4) == datetime(2027, 3, 8, 8)
    assert [calendar.period_at(f"2027-03-{day}") for day in ("01", "01 09:00", "06", "08")] == [0, 1, 4, 4]
    assert calendar.period_at(date(2027, 2, 26)) == -1
    assert replace(calendar, period_minutes=240).describe(7) == "3.5 days"
    assert pickle.loads(pickle.dumps(calendar)) == calendar


@pytest.mark.parametrize("seed", range(5))
def test_periods_agree_with_a_walk_hour_by_hour(seed):
    chance, start = random.Random(seed), datetime(2027, 3, 1)
    holidays = {start.date() + timedelta(chance.randrange(40)) for _ in range(8)}
    other = {"Wed": "0-3,22-24", date(2027, 3, 12): "9-10"}
    calendar = Calendar(
        start, period_minutes=60, workdays="Sat-Wed", hours="7-11", holidays=holidays, other_hours=other
    )

    def worked(hour):
        usual = {2: (0, 1, 2, 22, 23), 3: (), 4: ()}.get(hour.weekday(), range(7, 11))
        return hour.date() not in holidays and hour.hour in ((9,) if hour.date() in other else usual)

    for period, hour in enumerate(filter(worked, (start + timedelta(hours=n) for n in range(1200)))):
        assert calendar.start_of(period) == hour
        assert calendar.finish_of(period + 1) == hour + timedelta(hours=1)
        assert calendar.period_at(hour) == period


@pytest.mark.parametrize(
    "options",
    [
        {"hours": "22-6"},
        {"hours": "8-12,11-15"},
        {"workdays": []},
        {"period_minutes": 0},
        {"holidays": ["3/4/27"]},
    ],
)
def test_bad_calendars(options):
    with pytest.raises(InputError):
        Calendar("2027-03-01", **options)


def test_messages_use_the_planners_units():
    plain = Portfolio(projects=[Project("p", [Activity("a", duration=1)])])
    timed, dated = replace(plain, period_minutes=240), replace(plain, calendar=Calendar("2027-03-01"))
    assert [span_text(portfolio, 1) for portfolio in (plain, timed, dated)] == ["1", "0.5 days", "1 day"]
    assert [time_text(p, 5, finish=True) for p in (plain, timed, dated)] == [
        "5",
        "day 2.5",
        "2027-03-05 17:00",
    ]
    assert amount_text(Resource("crew", 8, scale=4), 3) == "0.75"
