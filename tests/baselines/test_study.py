import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from hybrid._bench.run import Run

study = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "study.py")))


def invented(values):
    """A study in which each method has one makespan, 100 unless given, and only `ga` proves a bound."""
    return study.Study(
        Run(
            instance=f"{projects}x{size}-{number}",
            method=method,
            seed=0,
            value=values.get(method, 100),
            lower_bound=60 if method == "ga" else None,
            max_schedules=budget,
        )
        for projects, size in study.SUBSETS
        for number in range(3)
        for method in (*study.RULES, *study.SEARCHES)
        for budget in ([1] if method in study.RULES else study.BUDGETS)
    )


def test_the_verdicts_follow_the_runs():
    rows = study.claims_table(invented({"paper": 102, "ainet": 80})).splitlines()[2:]
    verdicts = [["holds" in cell for cell in row.split("|")[2:4]] for row in rows]
    assert verdicts == [[False, True], [False, True], [False, True], [True, False], [False, False]]


def test_every_method_is_held_against_the_instances_best_bound():
    made = invented({"ainet": 80})
    assert [made.gap(made.of(method)[0]) for method in ("ainet", "EST")] == pytest.approx([25, 40])


def test_only_the_marked_text_is_rewritten(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("a\n<!-- one -->\nold\n<!-- end -->\nb\n<!-- two -->\n<!-- end -->\n")
    study.rewrite(page, {"one": "1", "two": "2"})
    assert page.read_text() == "a\n<!-- one -->\n1\n<!-- end -->\nb\n<!-- two -->\n2\n<!-- end -->\n"
