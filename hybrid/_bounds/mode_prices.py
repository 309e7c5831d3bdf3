"""The linear relaxation of mode choice, with its dual solution as the witness.

Any schedule of makespan T keeps each link, each total, and each resource's work within its capacity
times (T - head - tail). A sum of these rules with multipliers of 0 or more is kept too. Putting each
activity at the mode and start that suit that sum best leaves `constant <= slope * T`.
"""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

from ortools.linear_solver import pywraplp

from hybrid._bounds import words
from hybrid._bounds.facts import Facts
from hybrid._control.board import Board
from hybrid._control.clock import Clock
from hybrid._exact.windows import peak_capacity
from hybrid._problem.result import Bound

METHOD = "mode-prices"
SCALE = 10**9


class _Duals(NamedTuple):
    flows: list[int]  # by link, in the order of the successors
    prices: dict[int, int]  # by resource


def price_modes(board: Board, facts: Facts, clock: Clock) -> None:
    """Post the bound on the makespan, and the relaxation's favourite modes as a hint for the search."""
    margins = _margins(facts)
    program = _Program(facts, margins)
    if clock.expired or not program.solve(clock):
        return
    board.mode_hint = program.modes()
    duals = program.duals()
    constant, slope = _combine(facts, duals, margins)
    if slope > 0:
        board.prove(_bound(facts, duals, -(-constant // slope)))


def _margins(facts: Facts) -> dict[int, int]:
    """By renewable resource in use: the first head plus the last tail of the activities that can use it."""
    users = defaultdict(list)
    for activity, modes in enumerate(facts.modes):
        for option in (facts.network.options[activity][mode] for mode in modes):
            for resource in option.demands if option.duration else ():
                users[resource].append(activity)
    return {
        resource: min(facts.earliest.start[a] for a in activities)
        + min(facts.tails.finish[a] for a in activities)
        for resource, activities in users.items()
        if facts.network.resources[resource].renewable
    }


class _Program:
    def __init__(self, facts: Facts, margins: dict[int, int]) -> None:
        network = facts.network
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        makespan = solver.NumVar(0, math.inf, "")
        starts = [solver.NumVar(earliest, math.inf, "") for earliest in facts.earliest.start]
        durations = [solver.NumVar(0, math.inf, "") for _ in starts]
        self.parts = [{mode: solver.NumVar(0, 1, "") for mode in modes} for modes in facts.modes]
        uses = defaultdict(list)
        for activity, parts in enumerate(self.parts):
            options = network.options[activity]
            self._row([(part, 1) for part in parts.values()], 1, 1)
            self._row(
                [(durations[activity], -1), *((x, options[m].duration) for m, x in parts.items())], 0, 0
            )
            self._row(
                [(makespan, 1), (starts[activity], -1), (durations[activity], -1)],
                facts.tails.finish[activity],
            )
            for mode, part in parts.items():
                for r, amount in options[mode].demands.items():
                    uses[r].append(
                        (part, -amount * (options[mode].duration if network.resources[r].renewable else 1))
                    )
        self.links = [
            self._row(
                [
                    (starts[arc.successor], 1),
                    (durations[arc.successor], int(arc.to_finish)),
                    (starts[arc.predecessor], -1),
                    (durations[arc.predecessor], -arc.from_finish),
                ],
                arc.lag,
            )
            for arcs in network.arcs_in
            for arc in arcs
        ]
        self.resources = {}
        for number, terms in uses.items():
            capacity = peak_capacity(network.resources[number])
            if not network.resources[number].renewable:
                self.resources[number] = self._row(terms, -capacity)
            elif number in margins:
                self.resources[number] = self._row([(makespan, capacity), *terms], capacity * margins[number])
        solver.Minimize(makespan)

    def _row(
        self, terms: list[tuple[pywraplp.Variable, int]], least: float, most: float = math.inf
    ) -> pywraplp.Constraint:
        row = self.solver.Constraint(float(least), float(most))
        for variable, coefficient in terms:
            row.SetCoefficient(variable, float(coefficient))
        return row

    def solve(self, clock: Clock) -> bool:
        if math.isfinite(clock.remaining):
            self.solver.SetTimeLimit(int(1000 * min(clock.remaining, 1e6)) + 1)
        return bool(self.solver.Solve() == pywraplp.Solver.OPTIMAL)

    def modes(self) -> tuple[int, ...]:
        return tuple(max((x.solution_value(), mode) for mode, x in parts.items())[1] for parts in self.parts)

    def duals(self) -> _Duals:
        def whole(row: pywraplp.Constraint) -> int:
            return max(0, round(float(row.dual_value()) * SCALE))

        prices = {resource: price for resource, row in self.resources.items() if (price := whole(row))}
        return _Duals([whole(row) for row in self.links], prices)


def _combine(facts: Facts, duals: _Duals, margins: dict[int, int]) -> tuple[int, int]:
    """The constant and the slope, in whole numbers: what the solver's floats got wrong only weakens them."""
    network = facts.network
    constant = slope = 0
    on_start, on_duration = [0] * network.size, [0] * network.size
    for arc, flow in zip((arc for arcs in network.arcs_in for arc in arcs), duals.flows, strict=True):
        constant += flow * arc.lag
        on_start[arc.predecessor] += flow
        on_start[arc.successor] -= flow
        on_duration[arc.predecessor] += flow * arc.from_finish
        on_duration[arc.successor] -= flow * arc.to_finish
    for resource, price in duals.prices.items():
        worth = price * peak_capacity(network.resources[resource])
        constant += worth * margins[resource] if resource in margins else -worth
        slope += worth if resource in margins else 0
    for activity, modes in enumerate(facts.modes):
        pull = max(0, -on_start[activity])  # the start is then as late as the makespan allows
        slope += pull
        constant += (
            pull * facts.tails.finish[activity] + max(0, on_start[activity]) * facts.earliest.start[activity]
        )
        constant += min(
            (on_duration[activity] + pull) * duration
            + sum(duals.prices.get(r, 0) * q * (duration if r in margins else 1) for r, q in demands.items())
            for duration, demands in (network.options[activity][mode] for mode in modes)
        )
    return constant, slope


def _bound(facts: Facts, duals: _Duals, value: int) -> Bound:
    names = words.listing([facts.network.resources[resource].name for resource in duals.prices])
    limit = f"the limits on {names}" if names else "the links"
    why = (
        f"No mix of modes is both fast enough for the chains of activities and light enough for {limit}: "
        f"{words.outcome(facts.portfolio, 'makespan', value)}."
        if names and any(duals.flows)
        else f"Whichever modes are chosen within {limit}, {words.outcome(facts.portfolio, 'makespan', value)}."
    )
    evidence = {
        "flows": [[link, flow] for link, flow in enumerate(duals.flows) if flow],
        "prices": [list(pair) for pair in sorted(duals.prices.items())],
    }
    return Bound(method=METHOD, value=value, proof="witness", explanation=why, evidence=evidence)
