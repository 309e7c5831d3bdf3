"""Growing one clone: mutate, express, mature. Any thread can do it, with the same outcome."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from hybrid._ainet.cells import Cell, Fitness
from hybrid._ainet.chain import BEST, Course, new_chain
from hybrid._ainet.guidance import Guidance
from hybrid._ainet.maturing import mature
from hybrid._ainet.mutation import Genome, Mutator
from hybrid._ainet.tuning import Tuning
from hybrid._decoding.arrays import Candidate, Indices
from hybrid._decoding.ordering import express
from hybrid._decoding.packing import Packing
from hybrid._decoding.totals import repair_totals
from hybrid._problem.network import Solution

REPAIR_ATTEMPTS = 300  # for each activity
MOST_REPAIR_ATTEMPTS = 3_000_000
LATE_COST = 5.0


class Clone(NamedTuple):
    """A cell to be grown: from a parent, from a schedule, or from nothing."""

    seed: int = 0
    progress: float = 0.0
    schedules: int = 2**60
    work: int = 1
    parent: Cell | None = None
    mutation: str = ""
    donor: Cell | None = None
    modes: Indices | None = None
    solution: Solution | None = None


class Grown(NamedTuple):
    cell: Cell
    schedules: int
    work: int


def reverse(candidate: Candidate) -> Candidate:
    backward = candidate.order[::-1]
    times = (candidate.times.max() - candidate.times.reshape(-1, 2)[:, ::-1]).ravel()
    return Candidate(backward[np.argsort(times[::2][backward], kind="stable")], candidate.modes, times)


class Nursery:
    def __init__(self, packing: Packing, rules: Sequence[str], tuning: Tuning) -> None:
        self.packing, self.tuning = packing, tuning
        self.guidance = Guidance(packing, tuning)
        self._mutator = Mutator(packing, self.guidance, rules, tuning)
        self._pressures = self.guidance.first_pressures()
        self._own = threading.local()

    def grow(self, clone: Clone) -> Grown:
        packing, parent = self.packing, clone.parent
        if not hasattr(self._own, "chain"):
            self._own.workspace, self._own.chain = packing.workspace(0), new_chain(packing)
        workspace, chain = self._own.workspace, self._own.chain
        trial, size = chain.trial, packing.network.size
        workspace.random[0] = clone.seed
        random = np.random.default_rng(clone.seed)
        packed, mirror = packing.packed, packing.mirror
        flip = packing.reversible and parent is not None and random.random() < self.tuning.pflip
        if flip:
            packed, mirror = mirror, packed
            clone = clone._replace(parent=parent._replace(candidate=reverse(parent.candidate)), donor=clone.donor and clone.donor._replace(candidate=reverse(clone.donor.candidate)))
        genome = self._genome(random, clone)
        trial.modes[:], workspace.keys[:] = genome.modes, genome.keys
        express(packed, workspace, trial.order, 0, size)
        excess = repair_totals(
            packing.packed, workspace, trial.modes, min(MOST_REPAIR_ATTEMPTS, REPAIR_ATTEMPTS * size)
        )
        pressures = self.guidance.next_pressures(parent.pressures if parent else self._pressures, trial.modes)
        trial.times[1::2] = parent.candidate.times[1::2] if parent else genome.keys * size
        guide = self.guidance.guide(trial, pressures)
        course = self._course(clone, genome)
        mature(packed, mirror, workspace, chain, guide, course)
        schedules, work, _ = chain.tally[0].item()
        if flip:
            trial.order[:], trial.modes[:], _ = reverse(chain.best)
            mature(mirror, packed, workspace, chain, guide, course._replace(schedules=1))
        fitness = Fitness(excess, *chain.scores[BEST].item())
        cell = Cell(
            fitness, Candidate(*(array.copy() for array in chain.best)), genome.rules, pressures
        )
        return Grown(cell, schedules + flip, work)

    def _genome(self, random: Generator, clone: Clone) -> Genome:
        mutator = self._mutator
        if clone.solution is not None:
            genome = mutator.fresh(random, self._pressures, self.packing.mode_rows(clone.solution.modes))
            instant = self.packing.packed.modes["duration"][genome.modes] == 0
            return genome._replace(keys=np.array(clone.solution.starts) - instant / 2)
        if clone.parent is None:
            return mutator.fresh(random, self._pressures, clone.modes)
        if clone.donor is not None:
            return mutator.convert(random, clone.parent, clone.donor)
        if clone.mutation == "rule":
            return mutator.rebuild_stretch(random, clone.parent)
        if clone.mutation == "project":
            return mutator.move_project(random, clone.parent)
        return mutator.unchanged(clone.parent)

    def _course(self, clone: Clone, genome: Genome) -> Course:
        t, unit, size = self.tuning, self.guidance.energy_unit, self.packing.network.size
        hot = unit * t.t0 * (t.t1 / t.t0) ** clone.progress
        first, end = (max(0, genome.first - 10), min(size, genome.end + 20)) if t.local else (0, size)
        moves = min(t.moves, clone.work / ((end - first) * (20 + size / 15)), clone.schedules / (end - first))
        return Course(
            first, end, clone.schedules, clone.work, hot, hot * t.cool, unit * t.margin, unit * 0 + LATE_COST * max(1.0, float(self.packing.packed.projects["weight"].sum())),
            int(t.reach), float(moves), float(t.pmode), float(t.ppair), float(t.pshift), bool(t.just),
        )  # fmt: skip
