from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from typer.testing import CliRunner

import hybrid
from hybrid import Assignment, InputError, InputWarning
from hybrid._cli.app import make_app


def graph_of(project):
    graph = nx.DiGraph((link.activity, a.name) for a in project.activities for link in a.after)
    graph.add_nodes_from(a.name for a in project.activities)
    return graph


def complexity_of(project):
    graph = graph_of(project)
    dummies = sum((graph.in_degree(node) == 0) + (graph.out_degree(node) == 0) for node in graph)
    return (graph.number_of_edges() + dummies) / (len(graph) + 2)


def early_schedule(portfolio):
    schedule = []
    for project in portfolio.projects:
        finish = {}
        for activity in project.activities:
            start = max([project.release, *(finish[link.activity] for link in activity.after)])
            finish[activity.name] = start + activity.modes[0].duration
            schedule.append(Assignment(project.name, activity.name, "1", start))
    return schedule


@pytest.mark.parametrize("complexity", [1, 1.2, 1.5, 1.8, 2.1, 2.5])
@pytest.mark.parametrize("size", [16, 30, 120])
def test_networks_have_the_complexity_and_no_redundant_link(size, complexity):
    for project in hybrid.generate(projects=5, activities=size, complexity=complexity, seed=size).projects:
        graph = graph_of(project)
        assert len(graph) == size
        assert complexity_of(project) == pytest.approx(complexity, abs=0.501 / (size + 2))
        assert set(nx.transitive_reduction(graph).edges) == set(graph.edges)


@pytest.mark.parametrize("factor", [0, 0.1, 0.25, 0.6, 1])
def test_activities_use_the_stated_share_of_resources(factor):
    portfolio = hybrid.generate(resources=4, nonrenewable=2, resource_factor=factor)
    modes = [m for p in portfolio.projects for a in p.activities for m in a.modes]
    for letter, count in (("R", 4), ("N", 2)):
        used = np.mean([sum(letter in name for name in mode.uses) for mode in modes])
        assert used / count == pytest.approx(factor, abs=0.01)


@pytest.mark.parametrize("strength", [0, 0.3, 0.7, 1])
def test_capacities_have_the_stated_strength(strength):
    portfolio = hybrid.generate(
        projects=3, local=1, nonrenewable=1, resource_strength=strength, release_gap=4
    )
    activities = [a for p in portfolio.projects for a in p.activities]
    early = early_schedule(portfolio)
    assert len(portfolio.resources) == 4 + 3 + 3
    for resource in portfolio.resources:
        demands = np.array([[m.uses.get(resource.name, 0) for m in a.modes] for a in activities])
        least, most = demands.min(axis=1).sum(), demands.max(axis=1).sum()
        if resource.renewable:
            load = np.zeros(1000)
            for activity, entry, row in zip(activities, early, demands, strict=True):
                load[entry.start : entry.start + activity.modes[0].duration] += row.max()
            least, most = demands.min(axis=1).max(), load.max()
        assert resource.capacity == pytest.approx(least + strength * (most - least), abs=0.501)
    assert (not hybrid.check(portfolio, early)) == (strength == 1)


def test_no_mode_is_better_than_another_in_everything():
    for activity in hybrid.generate(projects=1, modes=5).projects[0].activities:
        assert len(activity.modes) == 5
        for quick, slow in zip(activity.modes, activity.modes[1:], strict=False):
            assert quick.duration < slow.duration
            assert sum(quick.uses.values()) > sum(slow.uses.values())


def test_stated_capacities_hold_every_mode():
    portfolio = hybrid.generate(activities=[5, 9], capacities=[2, 30], resource_factor=1, complexity=1.1)
    assert [len(p.activities) for p in portfolio.projects] == [5, 9]
    assert [r.capacity for r in portfolio.resources] == [2, 30]
    assert max(m.uses["R1"] for p in portfolio.projects for a in p.activities for m in a.modes) == 2


def test_the_seed_decides():
    assert hybrid.generate(seed=1) == hybrid.generate(seed=1)
    assert hybrid.generate(seed=1).projects != hybrid.generate(seed=2).projects


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_a_complexity_out_of_reach_is_a_warning(size):
    with pytest.warns(InputWarning, match="out of reach"):
        assert len(hybrid.generate(activities=size).projects[0].activities) == size


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"projects": 0}, "projects must be"),
        ({"activities": []}, "one count"),
        ({"projects": 3, "activities": [4, 5]}, "each of the 3 projects"),
        ({"resources": 2, "capacities": [4]}, "each of the 2 resources"),
        ({"resource_factor": float("nan")}, "resource factor"),
        ({"modes": 1.5}, "whole number"),
        ({"projects": 100_000}, "3,000,000 activities"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(InputError, match=words):
        hybrid.generate(**options)


def test_the_example_has_the_shape_of_the_papers():
    portfolio = hybrid.read(Path(__file__).parents[2] / "instances" / "paper-example.json")
    assert [len(p.activities) for p in portfolio.projects] == [18, 21, 16, 17]
    assert [r.capacity for r in portfolio.resources] == [13, 10, 14]
    assert [complexity_of(p) for p in portfolio.projects] == pytest.approx([1.5] * 4, abs=0.03)


def test_the_command_passes_its_options_on(tmp_path):
    arguments = ["generate", "--activities", "9,12", "--capacities", "7,8", "--local", "1", "--seed", "4"]
    assert CliRunner().invoke(make_app(), [*arguments, "-o", str(tmp_path / "a.json")]).exit_code == 0
    expected = hybrid.generate(activities=[9, 12], capacities=[7, 8], local=1, seed=4)
    assert hybrid.read(tmp_path / "a.json") == expected
