"""The network's cells, and how alike they are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid._decoding.arrays import Candidate, Floats


class Fitness(NamedTuple):
    """Lower is better, field by field."""

    excess: int  # over the nonrenewable totals
    late: int  # past deadlines and fixed starts
    value: int
    makespan: int
    energy: float

    @property
    def feasible(self) -> bool:
        return not self.excess and not self.late


class Cell(NamedTuple):
    """An antibody. Its mode genes are the candidate's modes. Its arrays never change."""

    fitness: Fitness
    candidate: Candidate
    rules: NDArray[np.uint8]  # [activity] its priority-rule gene
    pressures: Floats  # [renewable resource] see `guidance`


def select(cells: Sequence[Cell], size: int, radius: float, unit: float) -> list[Cell]:
    """The `size` fittest cells, best first, suppressing each that lies within `radius` of a fitter one.

    The distance is the mean, over activities, of the difference in start in `unit`s plus 1 for another
    mode. Under total delay, that mostly tells one order of the projects from another. Where too few
    cells are left, the most distant of the suppressed come back.
    """
    ranked = sorted(cells, key=lambda cell: cell.fitness)
    starts = np.array([cell.candidate.times[::2] for cell in ranked], np.float32) / np.float32(unit)
    modes = np.array([cell.candidate.modes for cell in ranked])
    nearest = np.full(len(ranked), np.inf)
    chosen = []
    for _ in range(min(size, len(ranked))):
        clear = nearest > radius
        index = int(clear.argmax() if clear.any() else nearest.argmax())
        if nearest[index] <= 0:
            break
        chosen.append(index)
        distances = np.abs(starts - starts[index]).sum(axis=1) + (modes != modes[index]).sum(axis=1)
        nearest = np.minimum(nearest, distances / modes.shape[1])
    return [ranked[index] for index in sorted(chosen)]
