"""`hybrid dsm` and `hybrid bench`, as they are typed."""

import csv
import json

import pytest
from typer.testing import CliRunner

import hybrid
from hybrid._cli.app import make_app
from tests.report.results import yard

MATRIX = r"""
  activity   band | 1 2 | 3 4
------------------+-----+----
1 pump/lift     1 | \ . | C .
2 pump/paint    2 | X \ | . .
------------------+-----+----
3 tank/hoist    1 | C . | \ .
4 tank/weld     2 | . . | X \
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hybrid.write(yard().portfolio, "yard.json")
    return lambda line: CliRunner().invoke(make_app(), line.split())


def test_dsm_prints_the_matrix(run):
    outcome = run("dsm yard.json")
    assert outcome.exit_code == 0 and outcome.stdout.startswith(MATRIX[1:])
    assert "0 conflicting pairs within projects and 1 between them" in outcome.stdout


def test_dsm_writes_files(run, tmp_path):
    hybrid.write(yard(name="=1+1").portfolio, "odd.json")
    assert run("dsm odd.json -o dsm.csv -o dsm.png").exit_code == 0
    rows = list(csv.reader((tmp_path / "dsm.csv").read_text().splitlines()))
    assert rows[0][:4] == ["project", "activity", "band", "pump | lift"]
    assert rows[3:] == [
        ["'=1+1 tank", "hoist", "1", "C", "", "", ""],
        ["'=1+1 tank", "'=1+1 weld", "2", "", "", "X", ""],
    ]
    assert (tmp_path / "dsm.png").read_bytes().startswith(b"\x89PNG")
    assert run("dsm yard.json -o dsm.xlsx").exit_code == 2


def test_a_wide_dsm_is_summed_up(run):
    hybrid.write(hybrid.generate(projects=5, activities=40), "wide.json")
    outcome = run("dsm wide.json")
    assert len(outcome.stdout.splitlines()) == 1 + 5 + 1 and "too wide" in outcome.stderr


def test_bench_sums_up_and_resumes(run, tmp_path):
    (tmp_path / "best.csv").write_text("file,best_known\nyard.json,6\n")
    line = "bench yard.json lost.json --method cpsat --method rule:max-duration --seeds 2 --processes 1"
    line += " --best-known best.csv -o runs.csv"
    outcome = run(line)
    assert outcome.exit_code == 0 and "[8/8]" in outcome.stderr and "no such file" in outcome.stderr
    assert outcome.stdout.splitlines()[1].split()[:8] == [
        "cpsat",
        "4",
        "2",
        "0",
        "2",
        "50%",
        "0.00%",
        "0.00%",
    ]
    assert "cpsat v rule:max-duration" in outcome.stdout
    written = (tmp_path / "runs.csv").read_bytes()
    document = json.loads(run(f"{line} --json").stdout)
    assert (len(document["runs"]), document["summaries"][0]["optimal"]) == (8, 2)
    assert (tmp_path / "runs.csv").read_bytes() == written


@pytest.mark.parametrize(
    "line", ["bench lost.json", "bench yard.json --seeds 0", "bench yard.json --method rule:x"]
)
def test_bench_refuses_bad_input(run, line):
    assert run(line).exit_code == 2
