"""One season of the network: generations that clone, mutate, mature, select, suppress and renew."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from hybrid._ainet.cells import Cell, select
from hybrid._ainet.cloning import Clone, Nursery
from hybrid._ainet.tuning import Tuning

MOST_CLONE_WORK = 1_500_000  # about 50 ms, so that the clock and Ctrl-C are heeded

Grow = Callable[[Sequence[Clone]], list[Cell]]


class ImmuneNetwork:
    """Sized for `work`, in activities placed. It cools and shrinks as `progress` goes from 0 to 1."""

    def __init__(self, nursery: Nursery, random: Generator, work: float, workers: int) -> None:
        self.t = t = nursery.tuning
        self.nursery = nursery
        self.random = random
        self.workers = workers
        self.cells: list[Cell] = []
        size = nursery.packing.network.size
        clone_work = t.sweeps * size * t.moves * (20 + size / 15)
        self.size = max(1, min(t.nmax, work / clone_work / t.gens))
        self.clone_work = int(max(1, min(MOST_CLONE_WORK, work / max(self.size, workers) / t.gens)))

    def generation(self, progress: float, newcomers: list[Clone], grow: Grow) -> None:
        clones = newcomers + self.clones(progress)
        clones = [
            c._replace(seed=int(self.random.integers(2**63)), progress=progress, work=self.clone_work)
            for c in clones
        ]
        grown = grow(clones)
        t = self.t
        aged = {
            id(c.parent) for c in clones[: len(grown)] if not c.mutation and self.random.random() < t.aging
        }
        cells = [cell for cell in self.cells if id(cell) not in aged] + grown
        if cells:
            radius = t.radius * (1 - progress) ** t.rpow
            self.cells = select(cells, self._size(progress), radius, self.nursery.guidance.time_unit)

    def clones(self, progress: float) -> list[Clone]:
        t, random = self.t, self.random
        size = self._size(progress)
        clones = []
        for index in range(-(-size // self.workers) * self.workers):
            clone = Clone()
            index %= size
            if index < len(self.cells) and not (index and random.random() < t.fresh * (1 - progress)):
                if t.tour > 1:
                    index = int(min(random.integers(len(self.cells), size=int(t.tour))))
                clone = clone._replace(parent=self.cells[index])
                draw = random.random()
                if draw < t.pcross:
                    if len(self.cells) > 1:
                        donor = self.cells[
                            (index + int(random.integers(1, len(self.cells)))) % len(self.cells)
                        ]
                        clone = clone._replace(donor=donor, mutation="convert")
                elif draw < t.pcross + t.prule:
                    clone = clone._replace(mutation="rule")
                elif (
                    draw < t.pcross + t.prule + t.pproj
                    and len(self.nursery.packing.network.projects) > 1
                    and progress < t.projend
                ):
                    clone = clone._replace(mutation="project")
            clones.append(clone)
        return clones

    def _size(self, progress: float) -> int:
        return max(1, round(self.size * self.t.shrink ** (progress - 0.5)))
