"""New cells, and the large mutations that a clone undergoes before it matures.

Each writes mode genes, rule genes and priority keys; the keys are then expressed as an order.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hybrid._ainet.cells import Cell
from hybrid._ainet.guidance import Guidance
from hybrid._ainet.tuning import Tuning
from hybrid._decoding.arrays import Floats, Indices
from hybrid._decoding.packing import Packing
from hybrid._decoding.rules import priority_table


class Genome(NamedTuple):
    modes: Indices
    rules: NDArray[np.uint8]
    keys: Floats  # [activity] about where it stands in the order
    first: int  # the stretch of the order that was disturbed
    end: int


class Mutator:
    def __init__(self, packing: Packing, guidance: Guidance, rules: Sequence[str], tuning: Tuning) -> None:
        self._packed, self._guidance, self._tuning = packing.packed, guidance, tuning
        self._size = packing.network.size
        self._priorities = priority_table(packing.network, rules)[:, packing.packed.modes["column"]]
        self._releases = np.array([project.release for project in packing.network.projects])

    def unchanged(self, cell: Cell) -> Genome:
        keys = np.empty(self._size)
        keys[cell.candidate.order] = np.arange(self._size)
        return Genome(cell.candidate.modes, cell.rules, keys, 0, self._size)

    def fresh(self, random: Generator, pressures: Floats, modes: Indices | None) -> Genome:
        """Random rule genes that favour one rule, and light modes unless `modes` are given."""
        guidance, tuning = self._guidance, self._tuning
        work = guidance.work(pressures)
        if modes is None:
            burden = (work + guidance.haste) * random.lognormal(0, tuning.mnoise, len(work)) + guidance.toll
            modes = guidance.cheapest(burden).astype(np.uint32)
        rules = self._draw_rules(random, self._size)
        keys = self._priorities[rules, modes] + tuning.noise * random.random(self._size)
        if not self._packed.by_makespan:
            keys += self._project_ranks(random, work[modes])[guidance.project_of]
        return Genome(modes, rules, keys, 0, self._size)

    def rebuild_stretch(self, random: Generator, cell: Cell) -> Genome:
        """Mutate the rule genes along a stretch of the order, and let them order it anew."""
        genome = self.unchanged(cell)
        length = min(self._size, int(random.integers(4, 5 + int(self._tuning.stretch * 100))))
        first = int(random.integers(self._size - length + 1))
        stretch = cell.candidate.order[first : first + length]
        rules = cell.rules.copy()
        rules[stretch] = np.where(
            random.random(length) < 0.5, rules[stretch], self._draw_rules(random, length)
        )
        genome.keys[stretch] = first + (length - 1) * self._priorities[rules[stretch], genome.modes[stretch]]
        return genome._replace(rules=rules, first=first, end=first + length)

    def convert(self, random: Generator, cell: Cell, donor: Cell) -> Genome:
        """Gene conversion: keep a stretch of the cell's order, and take the rest from the donor.

        What comes before the stretch in the cell still does, as in a two-point crossover.
        """
        own, other = self.unchanged(cell), self.unchanged(donor)
        first, end = np.sort(random.integers(self._size + 1, size=2))
        inside = (own.keys >= first) & (own.keys < end)
        if self._tuning.peak == 1:
            keys = np.where(inside, own.keys, other.keys) + self._size * (
                (own.keys >= first) * 1.0 + (own.keys >= end)
            )
        else:
            rest = np.flatnonzero(own.keys >= first)
            rest = rest[np.argsort(other.keys[rest])]
            inside = np.ones(self._size, bool)
            inside[rest[: end - first]] = False
            keys = own.keys + np.where(own.keys >= first, 2 * self._size, 0)
            keys[rest[: end - first]] = first + np.arange(end - first)
        modes, rules = np.where(inside, own.modes, other.modes), np.where(inside, own.rules, other.rules)
        return Genome(modes, rules, keys, 0, self._size)

    def move_project(self, random: Generator, cell: Cell) -> Genome:
        """Move one project a few places in the order of completions. Each takes over another's positions."""
        genome, project_of = self.unchanged(cell), self._guidance.project_of
        ranking = np.argsort(self._guidance.completions(cell.candidate), kind="stable")
        span = min(len(ranking), 1 + int(random.geometric(0.5)))
        places = ranking[int(random.integers(len(ranking) - span + 1)) :][:span]
        order = cell.candidate.order
        positions = {project: np.flatnonzero(project_of[order] == project) for project in places}
        for project, place in zip(np.roll(places, random.choice((-1, 1))), places, strict=True):
            own, target = positions[project], positions[place]
            along = np.linspace(0, len(target) - 1, len(own))
            genome.keys[order[own]] = np.interp(along, np.arange(len(target)), target)
        touched = np.concatenate(list(positions.values()))
        return genome._replace(first=int(touched.min()), end=int(touched.max()) + 1)

    def _draw_rules(self, random: Generator, count: int) -> NDArray[np.uint8]:
        choices = len(self._priorities)
        favoured = random.random(count) < 0.8
        return np.where(favoured, random.integers(choices), random.integers(choices, size=count)).astype(
            np.uint8
        )

    def _project_ranks(self, random: Generator, work: Floats) -> Floats:
        """Least weighted work first, or the earliest due date, with noise."""
        projects = self._packed.projects
        own = np.bincount(self._guidance.project_of, work) + 0.3 * self._releases
        urgency = (own + 1e-9) / np.maximum(projects["weight"], 1e-9)
        if (projects["floor"] == 0).all() and random.random() < 0.5:
            urgency = np.where(projects["weight"] > 0, projects["due"] + 1, np.inf)
        return np.argsort(
            np.argsort(urgency * random.lognormal(0, self._tuning.pnoise * random.random(), len(own)))
        ).astype(float)
