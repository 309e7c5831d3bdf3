"""Repairing a part of a schedule exactly. The rest is frozen, so nothing found here is ever a bound."""

from __future__ import annotations

from collections.abc import Collection

from hybrid._control.clock import Clock
from hybrid._exact.formulation import Formulation, OutOfTime
from hybrid._exact.running import run
from hybrid._exact.whole import REFUTING
from hybrid._exact.windows import find_windows
from hybrid._problem.network import Network, Solution
from hybrid._problem.objectives import Objective


def repair(
    network: Network,
    objective: Objective,
    frozen: Solution,
    free: Collection[int],
    most: int,
    clock: Clock,
    seed: int,
) -> Solution | None:
    """Modes and starts for the `free` activities that bring the objective down to `most` or less.

    The frozen activities are taken on trust: the caller checks the outcome.
    """
    windows = find_windows(network, objective, most)
    if windows is None:
        return None
    try:
        formulation = Formulation(network, windows, activities=free, frozen=frozen, clock=clock)
    except OutOfTime:
        return None
    cost, offset = formulation.cost(objective)
    formulation.model.add(cost <= most - offset)
    outcome = run(formulation.model, clock, seed=seed, parameters=REFUTING)
    return None if outcome.values is None else formulation.solution(outcome.values)
