"""Every method's bounds on the tiny portfolios, for the tests of the bounds and of their proofs."""

from functools import cache

from hybrid import Result
from hybrid._bounds import mode_choice, mode_prices, shared, work
from hybrid._bounds.alone import Alone
from hybrid._bounds.facts import Floors
from hybrid._bounds.packing.deriving import derive_resource
from hybrid._bounds.prices.pricing import FIRST_STEPS, Pricing
from hybrid._bounds.quick import quick_bounds
from hybrid._control.board import Board
from hybrid._control.clock import Clock
from tests.tiny import OBJECTIVES, crowded_portfolio, tiny_portfolio

SEEDS = range(60)
METHODS = [
    *[(m, o) for m in ("critical-path", "resource-work", "time-prices", "project-alone") for o in OBJECTIVES],
    *[("shared-work", objective) for objective in OBJECTIVES[1:]],
    *[(m, "makespan") for m in ("mode-prices", "mode-choice", "mode-prices derived", "time-prices derived")],
]


def portfolio(seed):
    return crowded_portfolio(seed) if seed % 3 == 2 else tiny_portfolio(seed)


def cases(method, objective):
    """(seed, bound) for each bound that the method proved."""
    found = [(seed, b) for seed in SEEDS for b in _all_bounds(seed, objective) if _kind(b) == method]
    assert len(found) >= 3, "the portfolios must put this method to work"
    return found


def result_with(seed, objective, bound):
    return Result(portfolio=portfolio(seed), objective=objective, bounds=(bound,))


def _kind(bound):
    return bound.method + " derived" * ("derived" in bound.evidence)


class _Recorder(Board):
    """Keeps every bound, not only the best of each method."""

    def __init__(self, *args):
        super().__init__(*args, Clock())
        self.posted = []

    def prove(self, bound):
        self.posted.append(bound)
        super().prove(bound)


@cache
def _all_bounds(seed, objective):
    board = _Recorder(portfolio(seed), objective)
    if (facts := quick_bounds(board)) is None:
        return board.posted
    others = (_makespan_bounds if objective == "makespan" else _sum_bounds)(board, facts)
    return [*board.posted, *filter(None, others)]


def _makespan_bounds(board, facts):
    for each in filter(None, [facts, derive_resource(facts, 10, Clock())]):
        duals = mode_prices.price_modes(board, each, Clock())
        # Each starts from the critical path, so that it has something to prove.
        board.lower_bound = max(facts.path_floors)
        Pricing(board, each, duals).refute_makespans(Clock(), most_steps=FIRST_STEPS, seconds=1)
    board.lower_bound = 0
    mode_choice.choose_modes(board, facts, Clock())
    return [Alone(facts, Floors(facts.path_floors, {})).solve(Clock(), above=0)]


def _sum_bounds(board, facts):
    alone = Alone(facts, work.floors_of(facts, work.project_loads(facts)))
    others = [alone.solve(Clock(), above=0), shared.shared_work(facts, alone.floors, effort=8)]
    Pricing(board, facts).raise_sum(alone.witnessed, alone.floors, Clock(), most_steps=FIRST_STEPS, seconds=1)
    return others
