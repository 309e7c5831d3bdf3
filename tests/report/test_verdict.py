from dataclasses import replace

from hybrid import Bound, Calendar
from hybrid._report.axis import time_axis
from hybrid._report.timeline import Timeline
from hybrid._report.verdict import holding_back, result_verdict
from tests.report.results import yard


def test_an_open_gap_is_never_called_optimal():
    verdict = result_verdict(yard(dated=True))
    assert verdict.badge == "Checked schedule"
    assert verdict.headline == "Both projects finish by 11 Mar 2027, in 9 working days."
    assert "under 8 days" in verdict.sentences[0] and "at most 1 day (11.1%)" in verdict.sentences[0]


def test_the_other_statuses():
    assert result_verdict(yard(bound=9)).badge == "Proved optimal"
    assert "No bound is proved" in result_verdict(yard(bound=None)).sentences[0]
    unknown = replace(yard(), schedule=None)
    assert result_verdict(unknown).badge == "No schedule"
    proof = Bound(method="by hand", value=None, proof="solver")
    verdict = result_verdict(replace(unknown, bounds=(proof,), conflict=("this", "that")))
    assert (verdict.badge, verdict.sentences) == ("Proved infeasible", ["this", "that"])


def test_what_holds_it_back():
    timeline = Timeline(yard())
    holds = [timeline.hold_text(activity) for activity in range(4)]
    assert holds == ["starts as soon as it may", "", "waits for crane", "follows hoist"]
    resource, budget, late = holding_back(timeline)
    assert resource == "Waiting for crane (56% booked): 1 of the 3 activities on the critical chain."
    assert budget == "Too little money is left (4 of 5) for a faster mode of 1 critical activity."
    assert late == "Past the due date: tank (1 period)."


def test_the_axis_skips_days_off():
    portfolio = replace(yard().portfolio, calendar=Calendar("2027-12-27", holidays=["2027-12-31"]))
    assert time_axis(portfolio, 4).ticks(8) == {
        0: "Mon 27 Dec 2027",
        1: "Tue 28 Dec",
        2: "Wed 29 Dec",
        3: "Thu 30 Dec",
        4: "Mon 3 Jan 2028",
    }
    assert list(time_axis(portfolio, 800).ticks(8).values()) == [" 2028", " 2029", " 2030", " 2031"]
