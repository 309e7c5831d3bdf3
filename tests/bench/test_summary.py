import pytest

from hybrid import InputError
from hybrid._bench.best_known import BestKnown, scored
from hybrid._bench.run import Run
from hybrid._bench.summary import Benchmark

TABLE = """file,objective,lower_bound,best_known
one/a.mm,makespan,8,10
two/a.mm,makespan,18,20
zero.txt,total-delay,0,0
none.mm,makespan,,infeasible
"""


def run(instance, value, *, method="m", seed=0, status="feasible", objective="makespan", **rest):
    return Run(
        instance=instance, method=method, seed=seed, status=status, objective=objective, value=value, **rest
    )


@pytest.fixture(params=["plain", "spreadsheet"])
def table(request, tmp_path):
    path = tmp_path / "best.csv"
    if request.param == "plain":
        path.write_text(TABLE)
    else:
        text = "My values\n\n" + TABLE.replace(",", ";").replace("best_known", "Best known") + ";;;\n"
        path.write_text(text, encoding="utf-16", newline="\r\n")
    return BestKnown(path)


@pytest.mark.parametrize(
    ("row", "excess"),
    [
        (run("data/one/a.mm", 11), 0.1),
        (run("two/a.mm", 19), -0.05),
        (run("a.mm", 11), None),  # it could be either
        (run("zero", 2, objective="total-delay"), 2),
        (run("zero.txt", 2), None),  # another objective's value
        (run("zero.sm", 2, objective="total-delay"), None),
    ],
)
def test_excess(table, row, excess):
    assert (scored(row, table).excess, scored(row, table).error) == (excess, "")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (run("one/a.mm", 7), "below the listed lower bound of 8"),
        (run("one/a.mm", 12, lower_bound=11), "above the listed schedule of 10"),
        (run("one/a.mm", None, status="infeasible"), "a schedule of 10 is listed"),
        (run("none.mm", 5), "listed as infeasible"),
    ],
)
def test_contradictions(table, row, message):
    assert message in scored(row, table).error
    assert Benchmark((scored(row, table),)).summaries["m"].contradictions == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [("file,best\na,1", "needs the columns"), ("file,best_known\na,1\nb,1.5", "line 3: best_known must be")],
)
def test_a_bad_table(tmp_path, text, message):
    (tmp_path / "best.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        BestKnown(tmp_path / "best.csv")


def test_a_method_is_summed_up():
    runs = (
        run("a", 10, status="optimal", gap=0.0, excess=0.0),
        run("b", 12, gap=0.5, excess=0.2),
        run("c", None, status="error", error="unreadable"),
        run("d", None, status="unknown"),
    )
    summary = Benchmark(runs).summaries["m"]
    assert (summary.runs, summary.scheduled, summary.failed, summary.contradictions) == (4, 2, 1, 0)
    assert (summary.share_optimal, summary.mean_excess, summary.mean_gap) == (0.25, 0.1, 0.25)
    assert str(Benchmark(runs)).splitlines()[1].split() == [
        "m",
        "4",
        "2",
        "0",
        "1",
        "25%",
        "10.00%",
        "25.00%",
        "-",
    ]


def test_pairs_are_by_instance_so_seeds_add_no_significance():
    runs = [
        run(f"i{number}", value, method=method, seed=seed)
        for number in range(1, 7)
        for method, value in (("good", 100 - number), ("bad", 100))
        for seed in range(5)
    ]
    (pair,) = Benchmark(tuple(runs)).comparisons
    assert (pair.first, pair.wins, pair.ties, pair.losses) == ("good", 6, 0, 0)
    assert pair.mean_difference == pytest.approx(-0.035)
    assert pair.p_value == pytest.approx(2 / 2**6)  # six signs alike, either way


def test_a_run_without_a_schedule_loses():
    values = {"sure": (10, 10, 7), "lucky": (5, None, 7)}
    runs = [
        run(instance, value, method=method, seed=seed)
        for method in values
        for seed, (instance, value) in enumerate(zip("aab", values[method], strict=True))
    ]
    (pair,) = Benchmark(tuple(runs)).comparisons
    assert (pair.wins, pair.ties, pair.losses, pair.p_value) == (1, 1, 0, None)
