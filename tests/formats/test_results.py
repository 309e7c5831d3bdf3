import contextlib
import copy
import json
from pathlib import Path

import pytest

import hybrid
from hybrid import Activity, Assignment, InputError, Portfolio, Project, Result

# Written by the first release. Every later one must read them: never regenerate or edit them.
SAMPLES = Path(__file__).parent / "samples"
PORTFOLIO = hybrid.read(SAMPLES / "portfolio-1.json")


def test_version_1_files_still_read_and_verify():
    result = hybrid.read_result(SAMPLES / "result-1.json", PORTFOLIO)
    # Rush the design (3), then build (5): the test, which may overlap it, ends sooner.
    assert (result.status, result.value) == ("optimal", 8)
    assert hybrid.verify(PORTFOLIO, result).witnessed == 8


def test_a_result_is_written_with_every_key_of_version_1(tmp_path):
    result = hybrid.read_result(SAMPLES / "result-1.json", PORTFOLIO)
    hybrid.write(result, tmp_path / "again.json")
    old, new = (json.loads(path.read_text()) for path in (SAMPLES / "result-1.json", tmp_path / "again.json"))
    assert {key: new[key] for key in old} == old


def places(value, path=()):
    items = (
        value.items() if isinstance(value, dict) else enumerate(value[:1]) if isinstance(value, list) else ()
    )
    return [place for key, item in items for place in [(*path, key), *places(item, (*path, key))]]


def test_no_value_in_any_place_crashes_the_reader_or_the_verifier(tmp_path):
    sample, refused = json.loads((SAMPLES / "result-1.json").read_text()), 0
    for *parents, key in places(sample):
        for value in (None, "x", -1, 2.5, 10**400, True, [[]], {"a": 1}):
            holder = document = copy.deepcopy(sample)
            for parent in parents:
                holder = holder[parent]
            holder[key] = value
            (tmp_path / "result.json").write_text(json.dumps(document))
            refused += 1
            with contextlib.suppress(InputError):
                result = hybrid.read_result(tmp_path / "result.json", PORTFOLIO)
                refused -= hybrid.verify(PORTFOLIO, result).passed
                assert result.value == 8
    assert refused > 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "hybrid-result", "version": 2, "activities": []}', "version 2"),
        ('{"activites": []}', "needs the key 'activities'.*activites"),
        (
            '{"activities": [{"activity": "build", "start": 1.5}]}',
            "entry 1 of activities: start must be a whole",
        ),
        ((SAMPLES / "portfolio-1.json").read_text(), "not a schedule"),
        ("activity,start\ndesign,soon\n", "line 2: start must be a whole"),
        ("0 0 0 0\n0 1 0\n", "line 2: the line ends before the start"),
        ("Dear all,", "no schedule"),
    ],
    ids=range(7),
)
def test_bad_schedule_files(tmp_path, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=message):
        hybrid.read_schedule(tmp_path / "file", PORTFOLIO)


def test_sol_counts_from_zero(tmp_path):
    (tmp_path / "a.sol").write_text("0 0 1 4\r\n\r\n0\t1\t0\t10\r\n0 3 0 0")
    schedule = hybrid.read_schedule(tmp_path / "a.sol", PORTFOLIO)
    assert schedule[:2] == (Assignment("pump", "design", "steady", 4), Assignment("pump", "build", "1", 10))
    assert [violation.rule for violation in hybrid.check(PORTFOLIO, schedule)] == ["unknown", "missing"]


def test_a_csv_made_by_hand(tmp_path):
    (tmp_path / "a.csv").write_text(
        "My plan\n\nStart ; Activity;Note\n3,0; build ;x\n;;\n", encoding="utf-16"
    )
    assert hybrid.read_schedule(tmp_path / "a.csv", PORTFOLIO) == (Assignment("pump", "build", "1", 3),)


def test_names_survive_csv_and_none_is_a_formula(tmp_path):
    names = ["=SUM(A1)", "'=x", "'plain", "-1", 'a, "b"\nc', "Prüfung"]
    portfolio = Portfolio(projects=[Project("@p", [Activity(name, duration=1) for name in names])])
    schedule = tuple(Assignment("@p", name, "1", 0, 1) for name in names)
    hybrid.write(Result(portfolio=portfolio, objective="makespan", schedule=schedule), tmp_path / "a.csv")
    assert "'@p,'=SUM(A1),1,0,1" in (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert hybrid.read_schedule(tmp_path / "a.csv", portfolio) == schedule
