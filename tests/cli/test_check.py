import json

import pytest

from tests.cli.running import INSTANCES, hybrid_command

PLAN = INSTANCES / "contest/two-projects.txt"


@pytest.fixture(scope="module")
def solved():
    return hybrid_command("solve", PLAN, "--json").stdout


@pytest.fixture
def result(solved):
    return json.loads(solved)


@pytest.fixture
def check(tmp_path):
    def run(document, *options, plan=PLAN):
        (tmp_path / "result.json").write_text(json.dumps(document))
        return hybrid_command("check", plan, tmp_path / "result.json", *options)

    return run


def test_an_untouched_result_passes(check, result):
    assert "Passed" in check(result).stdout
    report = json.loads(check(result, "--resolve", "--json").stdout)
    assert report["passed"]
    assert max(report["witnessed"], report["resolved"] or 0) == result["lower_bound"]


@pytest.mark.parametrize(
    "key", ["value", "lower_bound", "gap", "makespan", "mean_project_delay", "duration_increase"]
)
@pytest.mark.parametrize("step", [-1, 1])
def test_an_edited_figure_fails(check, result, key, step):
    run = check(result | {key: result[key] + step})
    assert (run.exit_code, f"states {key}" in run.stdout) == (1, True)


@pytest.mark.parametrize(
    "edit",
    [
        {"status": "infeasible"},
        {"status": "feasible"},
        {"bounds": []},
        {"activities": []},
        {"objective": "makespan"},
    ],
)
def test_other_edits_fail(check, result, edit):
    assert result["status"] == "optimal"
    assert check(result | edit).exit_code == 1


def test_a_raised_witness_fails_even_where_the_figures_agree(check, result):
    weakest = min((b for b in result["bounds"] if b["proof"] == "witness"), key=lambda b: b["value"])
    assert weakest["value"] < result["value"]
    weakest["value"] = result["value"]
    run = check(result)
    assert (run.exit_code, weakest["method"] in run.stdout) == (1, True)


def test_a_result_of_an_easier_portfolio_fails_though_its_schedule_fits(check, result, tmp_path):
    hybrid_command("convert", PLAN, plan := tmp_path / "plan.json")
    assert check(result, plan=plan).exit_code == 0
    plan.write_text(plan.read_text().replace('"capacity": 5', '"capacity": 6'))
    run = check(result, plan=plan)
    assert (run.exit_code, "another portfolio" in run.stdout) == (1, True)


def test_a_bare_schedule_is_checked_as_one(check, result):
    bare = [
        {key: row[key] for key in ("project", "activity", "mode", "start")} for row in result["activities"]
    ]
    assert json.loads(check({"activities": bare}, "--json").stdout)["value"] == result["value"]
    assert json.loads(check(bare, "--json", "--objective", "makespan").stdout)["value"] == result["makespan"]
    bare[5]["start"] = 0
    run = check({"activities": bare})
    assert (run.exit_code, "1/6 starts at 0" in run.stdout) == (1, True)


def test_a_replanned_result_is_held_to_its_past(check, result, tmp_path):
    for row in result["activities"]:
        row["start"] += 10
    (earlier := tmp_path / "earlier.json").write_text(json.dumps(result))
    later = json.loads(hybrid_command("solve", PLAN, "--start-from", earlier, "--now", 12, "--json").stdout)
    assert later["lower_bound"] > result["value"]
    run = check(later, "--resolve")
    assert (run.exit_code, "had started before 12" in run.stdout) == (0, True)
    assert check(later | {"replanned": None}).exit_code == 1


def test_a_claim_of_replanning_excuses_no_broken_rule(check, result):
    rows = [row | {"start": 1, "finish": None} for row in result["activities"]]
    assert check({"activities": rows, "replanned": {"now": 99, "activities": rows}}).exit_code == 1


@pytest.mark.parametrize("key", ["completion", "delay"])
def test_an_edited_project_fails(check, result, key):
    result["projects"][0][key] -= 1
    assert check(result).exit_code == 1


def test_the_json_says_when_the_bounds_rest_on_a_past(check, result):
    assert json.loads(check(result, "--json").stdout)["replanned_from"] is None
    rows = result["activities"]
    later = {"activities": rows, "replanned": {"now": 999, "activities": rows}}
    assert json.loads(check(later, "--json").stdout)["replanned_from"] == 999
