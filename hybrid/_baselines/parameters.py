"""The settings of the paper's method."""

from __future__ import annotations

from dataclasses import dataclass

from hybrid._problem.errors import InputError
from hybrid._problem.ranges import number_problems, whole_problems

MOST_CELLS = 10_000
MOST_CLONES = 1_000


@dataclass(frozen=True, kw_only=True)
class PaperParameters:
    """For `solve(method="paper", parameters=...)`. Only the two shares are the paper's own values."""

    network_size: int = 60  # at the start, and where it settles; the paper's settles at 55 to 65
    cloned_share: float = 0.5  # the best cells, which are cloned
    fresh_share: float = 0.2  # the worst cells, which give way to random ones
    early_clones: int = 2  # of each cloned cell, at first
    late_clones: int = 6  # and from iteration `late_iteration`, or at the end of `max_schedules`
    late_iteration: int = 60
    mutation_rate: float = 0.4  # the share of activities that mutate in a clone of the worst cloned cell
    rule_scale: float = 1.0  # the paper's lambda: what a different rule counts for beside a different mode
    suppression_distance: float = 0.03  # from 0, the same genes, to 1, no gene in common
    stable_iterations: int = 30  # it stops after so many without a better schedule,
    stable_range: int = 10  # if the network's size has moved by no more than this

    def __post_init__(self) -> None:
        if problems := [
            *whole_problems("network_size", self.network_size, 1, MOST_CELLS),
            *number_problems("cloned_share", self.cloned_share, 0, 1),
            *number_problems("fresh_share", self.fresh_share, 0, 1),
            *whole_problems("early_clones", self.early_clones, 1, MOST_CLONES),
            *whole_problems("late_clones", self.late_clones, 1, MOST_CLONES),
            *whole_problems("late_iteration", self.late_iteration, 1),
            *number_problems("mutation_rate", self.mutation_rate, 0, 1),
            *number_problems("rule_scale", self.rule_scale, 0, 1000),
            *number_problems("suppression_distance", self.suppression_distance, 0, 1),
            *whole_problems("stable_iterations", self.stable_iterations, 1),
            *whole_problems("stable_range", self.stable_range, 0),
        ]:
            raise InputError(*problems)
