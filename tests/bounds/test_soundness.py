"""Every bound against brute force, and every witness against the verifier."""

from dataclasses import replace
from functools import cache

import pytest

from hybrid import Result, verify
from hybrid._bounds import mode_choice, mode_prices, shared, work
from hybrid._bounds.alone import Alone
from hybrid._bounds.facts import Floors
from hybrid._bounds.prices.pricing import Pricing
from hybrid._bounds.quick import quick_bounds
from hybrid._bounds.raising import raise_bounds
from hybrid._control.board import Board
from hybrid._control.clock import Clock
from tests.tiny import OBJECTIVES, crowded_portfolio, optimum, tiny_portfolio

SEEDS = range(60)
SUMS = OBJECTIVES[1:]


def portfolio(seed):
    return crowded_portfolio(seed) if seed % 3 == 2 else tiny_portfolio(seed)


class Recorder(Board):
    """Keeps every bound, not only the best of each method."""

    def __init__(self, *args):
        super().__init__(*args, Clock())
        self.posted = []

    def prove(self, bound):
        self.posted.append(bound)
        super().prove(bound)


@cache
def all_bounds(seed, objective):
    board = Recorder(portfolio(seed), objective)
    if (facts := quick_bounds(board)) is None:
        return board.posted
    pricing = Pricing(board, facts)
    if objective == "makespan":
        alone = Alone(facts, Floors(facts.path_floors, {}))
        # Each starts from the critical path, so that it has something to prove.
        board.lower_bound = max(facts.path_floors)
        pricing.refute_makespans(Clock(), most_steps=120, seconds=1)
        mode_prices.price_modes(board, facts, Clock())
        board.lower_bound = 0
        mode_choice.choose_modes(board, facts, Clock())
        return [*board.posted, *filter(None, [alone.solve(Clock(), above=0)])]
    alone = Alone(facts, work.floors_of(facts, work.project_loads(facts)))
    others = [alone.solve(Clock(), above=0), shared.shared_work(facts, alone.floors, effort=8)]
    pricing.raise_sum(alone.witnessed, alone.floors, Clock(), most_steps=120, seconds=1)
    return [*board.posted, *filter(None, others)]


def cases(method, objective):
    found = [(s, bound) for s in SEEDS for bound in all_bounds(s, objective) if bound.method == method]
    assert len(found) >= 3, "the portfolios must put this method to work"
    return found


def result_with(seed, objective, bound):
    return Result(portfolio=portfolio(seed), objective=objective, bounds=(bound,))


METHODS = [
    *[(m, o) for m in ("critical-path", "resource-work", "time-prices", "project-alone") for o in OBJECTIVES],
    *[("shared-work", objective) for objective in SUMS],
    ("mode-prices", "makespan"),
    ("mode-choice", "makespan"),
]


@pytest.mark.parametrize(("method", "objective"), METHODS)
def test_no_bound_is_above_the_optimum(method, objective):
    for seed, bound in cases(method, objective):
        best = optimum(portfolio(seed), objective)
        assert best is None or (bound.value is not None and bound.value <= best), seed


@pytest.mark.parametrize(("method", "objective"), METHODS)
def test_the_verifier_accepts_each_bound(method, objective):
    for seed, bound in cases(method, objective):
        result = result_with(seed, objective, bound)
        (entry,) = verify(result.portfolio, result, resolve=seed % 4 == 0).checks
        on_solver = "resolved" if seed % 4 == 0 else "trusted"
        assert entry.status == ("verified" if bound.proof == "witness" else on_solver), (seed, entry)


@pytest.mark.parametrize(("method", "objective"), METHODS)
def test_no_evidence_supports_a_bound_above_the_optimum(method, objective):
    for seed, bound in cases(method, objective):
        if (best := optimum(portfolio(seed), objective)) is not None:
            result = result_with(seed, objective, replace(bound, value=best + 1))
            assert not verify(result.portfolio, result, resolve=method == "mode-choice").passed, seed


def test_plain_infeasibility_is_true_and_witnessed():
    methods = set()
    for seed in range(200):
        board = Board(portfolio(seed), "makespan", Clock())
        if quick_bounds(board) is None:
            result = result_with(seed, "makespan", board.bounds[0])
            assert optimum(board.portfolio, "makespan") is None, seed
            assert verify(board.portfolio, result).infeasible == "witness", seed
            methods.add(board.bounds[0].method)
    assert methods >= {"no-mode", "total", "dates"}


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("workers", "thorough", "repeatable"), [(1, False, False), (2, True, False), (1, False, True)]
)
def test_raising_closes_tiny_portfolios(objective, workers, thorough, repeatable):
    for seed in range(12):
        board = Board(portfolio(seed), objective, Clock(), repeatable=repeatable)
        raise_bounds(board, workers=workers, thorough=thorough)
        best = optimum(board.portfolio, objective)
        assert board.infeasible if best is None else board.value == board.lower_bound == best, seed
