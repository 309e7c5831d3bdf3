"""A population as arrays, one row a member."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hybrid._decoding.arrays import Floats, Indices, Integers


class Population(NamedTuple):
    genes: Indices  # [member, position] -> activity; in `paper` and the rules, [member, activity] -> rule
    modes: Indices  # [member, activity] -> row of Packed.modes
    faults: Integers  # [member] lateness plus excess over the totals; 0 if it is feasible
    scores: Floats  # [member] the objective, plus a fraction that breaks ties

    @property
    def size(self) -> int:
        return len(self.scores)

    def take(self, members: NDArray[np.intp]) -> Population:
        return Population(
            self.genes[members], self.modes[members], self.faults[members], self.scores[members]
        )

    def joined(self, other: Population) -> Population:
        return Population(
            np.concatenate((self.genes, other.genes)),
            np.concatenate((self.modes, other.modes)),
            np.concatenate((self.faults, other.faults)),
            np.concatenate((self.scores, other.scores)),
        )

    def ranking(self) -> NDArray[np.intp]:
        """The members, best first. Equals keep their order."""
        return np.lexsort((self.scores, self.faults))

    def best(self, count: int) -> Population:
        return self.take(self.ranking()[:count])

    def quality(self, member: int) -> tuple[int, float]:
        """Lower is better."""
        return int(self.faults[member]), float(self.scores[member])

    def mean_value(self) -> float | None:
        """The mean objective of the feasible members."""
        values = np.floor(self.scores[self.faults == 0])
        return float(values.mean()) if len(values) else None


def blank(members: int, activities: int) -> Population:
    genes = np.zeros((members, activities), np.uint32)
    return Population(genes, genes.copy(), np.zeros(members, np.int64), np.zeros(members))


def best_of_each_family(members: Population, families: NDArray[np.intp]) -> NDArray[np.intp]:
    """The best member of each family, by family number."""
    ranking = members.ranking()
    return ranking[np.unique(families[ranking], return_index=True)[1]]
