"""The worked models run, and print answers that can be worked out without the solver."""

import runpy
from pathlib import Path

from tests.tiny import optimum

MODELS = Path(__file__).parents[1] / "models"


def run(name, capsys):
    return runpy.run_path(str(MODELS / name), run_name="__main__"), capsys.readouterr().out


def test_product_launches(capsys):
    names, output = run("product_launches.py", capsys)
    assert f"optimal: weighted delay {optimum(names['portfolio'], 'total-delay')}," in output


def test_plant_shutdown(capsys):
    _, output = run("plant_shutdown.py", capsys)
    # The inspector comes at 12 and takes 2 a vessel; a lid takes 3, and one crane does one at a time.
    assert "cranes 1: 23 hours (optimal)" in output
    assert "cranes 2: 21 hours (optimal)" in output
    assert "20 hours: infeasible" in output
    assert "must finish by 20" in output


def test_replanning(capsys):
    names, output = run("replanning.py", capsys)
    before, after = (
        {e for e in names[run].schedule if e.start < names["TODAY"]} for run in ("first", "second")
    )
    assert before == after != set()
    assert "Damson" in output
