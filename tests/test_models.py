"""The worked models run, and print answers that can be worked out without the solver."""

import re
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
    # Inspections end at 14, 16 and 18 at best, and a lid takes 3: 21. One crane has the lids off at 8, 11
    # and 14. To end by 23 it must refit at 14, 17 and 20, and in any order the boiler misses its turn.
    assert "cranes 1: 24 hours (optimal)" in output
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


def test_the_examples_in_the_manual_hold_their_own_assertions():
    examples = re.findall(r"```python\n(.*?)```", (MODELS.parent / "docs/python.md").read_text("utf-8"), re.S)
    names = {}
    exec("\n".join(examples), names)
    assert names["later"].status == "optimal"
