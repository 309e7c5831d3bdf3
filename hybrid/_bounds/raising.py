"""Raising the bound: which relaxation runs when, and for how long."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from hybrid._bounds import mode_choice, mode_prices, shared, work
from hybrid._bounds.alone import Alone
from hybrid._bounds.facts import Facts, Floors
from hybrid._bounds.packing import deriving
from hybrid._bounds.prices import pricing
from hybrid._bounds.quick import quick_bounds
from hybrid._control.board import Board
from hybrid._control.clock import Clock
from hybrid._exact import whole
from hybrid._exact.formulation import OutOfTime

USUAL_SECONDS = 10.0  # what the shares of time are taken of, where there is no limit
SMALL = 35  # activities: the whole model is tried before anything else
CLOSABLE = 65  # activities: the whole model often closes these in seconds
MOST_MODES_FOR_LP = 3000  # GLOP cannot be interrupted, and beyond this takes a second or more
MOST_FOR_MODEL = 3000  # activities: beyond this CP-SAT raises no bound that the others have not
MOST_FOR_ANY_SCHEDULE = 20_000  # activities: beyond this the model takes gigabytes
SMALL_GAP = 0.03
QUEUE_EFFORT = 20_000


def warm_up(board: Board) -> None:
    """Compile the kernel, or load it, so that `raise_bounds` does not have to."""
    pricing.warm_up()
    deriving.warm_up()


def raise_bounds(board: Board, *, workers: int, thorough: bool) -> None:
    """Post bounds, and any schedule that CP-SAT meets on the way.

    If `thorough`, go on for as long as the board's clock. If not, use one thread, and return when its
    time is better spent on the search. On a repeatable board, do a small and fixed amount of work.
    """
    facts = quick_bounds(board)
    if facts is None or board.clock.expired:
        return
    plan = _Plan(board, facts)
    if board.repeatable:
        plan.repeatably()
    elif thorough:
        plan.thoroughly(workers)
    else:
        plan.beside_the_search()


class _Plan:
    def __init__(self, board: Board, facts: Facts) -> None:
        self.board = board
        self.facts = facts
        self.size = board.network.size
        self.seconds = board.clock.remaining if math.isfinite(board.clock.remaining) else USUAL_SECONDS
        self.pricing = pricing.Pricing(board, facts)
        self.by_makespan = board.objective == "makespan"
        if self.by_makespan:
            self.witnessed = Floors(facts.path_floors, {})
        else:
            self.witnessed = work.floors_of(facts, work.project_loads(facts))
        self.alone = Alone(facts, self.witnessed)

    def repeatably(self) -> None:
        clock = self.board.clock
        self.choose_modes(clock, effort=0.03)
        self.solve_projects(clock, effort=0.02)
        self.set_prices(clock, most_steps=pricing.FIRST_STEPS, seconds=0.3)
        if self.size <= CLOSABLE and not clock.expired:
            whole.refute(self.board, clock, most=self.better(), effort=0.1)

    def beside_the_search(self) -> None:
        """The shares of time are the most that each step may take; most end sooner by themselves."""
        board = self.board
        if self.size <= SMALL:
            self.close(self.share(0.02))
        self.choose_modes(self.share(0.04 if self.size <= CLOSABLE else 0.1))
        self.solve_projects(self.share(0.04))
        self.set_prices(self.share(0.15), most_steps=4 * pricing.FIRST_STEPS)
        self.find_any_schedule()
        if self.size <= CLOSABLE:
            if self.size > SMALL:
                self.refute_the_bound(self.share(0.1), patience=0.04)
            self.close(board.clock if self.size <= SMALL or self.gap() <= 5 * SMALL_GAP else self.share(0.2))
        else:
            self.refute_the_bound(self.share(0.12), patience=0.04)
            if self.gap() <= SMALL_GAP and self.size <= 5 * CLOSABLE:
                self.close(self.share(0.05))

    def thoroughly(self, workers: int) -> None:
        def by_prices() -> None:
            self.set_prices(self.share(0.5 / (1 + (workers == 1))), most_steps=32 * pricing.FIRST_STEPS)

        def by_relaxations() -> None:
            self.choose_modes(self.share(0.3))
            self.solve_projects(self.share(0.3))

        if self.size <= SMALL:
            self.close(self.share(0.02))
        self.together(workers, by_relaxations, by_prices)
        self.set_prices(self.share(0.25), most_steps=64 * pricing.FIRST_STEPS)
        if self.by_makespan and workers > 1:
            self.together(
                2,
                lambda: self.refute_the_bound(self.board.clock),
                lambda: self.close(self.board.clock, workers - 1),
            )
        else:
            self.refute_the_bound(self.share(0.2 if self.size <= CLOSABLE else 1))
            self.close(self.board.clock, workers)

    def together(self, workers: int, first: Callable[[], None], second: Callable[[], None]) -> None:
        if workers == 1:
            first()
            second()
            return
        with ThreadPoolExecutor(1) as pool:
            other = pool.submit(second)
            other.add_done_callback(lambda done: done.exception() and self.board.clock.stop())
            try:
                first()
                other.result()
            except BaseException:
                self.board.clock.stop()
                raise

    def share(self, part: float) -> Clock:
        return self.board.clock.within(part * self.seconds)

    def better(self) -> int | None:
        value = self.board.value
        return None if value is None else value - 1

    def gap(self) -> float:
        return self.board.progress().gap or 0.0

    def choose_modes(self, clock: Clock, *, effort: float = math.inf) -> None:
        if not (self.by_makespan and self.facts.has_choice) or clock.expired:
            return
        if sum(map(len, self.facts.modes)) <= MOST_MODES_FOR_LP:
            mode_prices.price_modes(self.board, self.facts, clock)
        if self.size <= MOST_FOR_MODEL and not clock.expired:
            with suppress(OutOfTime):
                mode_choice.choose_modes(self.board, self.facts, clock, effort=effort)

    def derive_resource(self, clock: Clock) -> None:
        if not self.by_makespan or clock.expired:
            return
        if facts := deriving.derive_resource(self.facts, self.board.lower_bound or 0, clock):
            mode_prices.price_modes(self.board, facts, self.board.clock)
            self.pricing = pricing.Pricing(self.board, facts)

    def solve_projects(self, clock: Clock, *, effort: float = math.inf) -> None:
        if len(self.board.network.projects) == 1 or self.size > MOST_FOR_MODEL or clock.expired:
            return
        if bound := self.alone.solve(clock, effort=effort, above=self.board.lower_bound or 0):
            self.board.prove(bound)
        if not self.by_makespan and not self.board.clock.expired:
            if bound := shared.shared_work(self.facts, self.alone.floors, effort=QUEUE_EFFORT):
                self.board.prove(bound)

    def set_prices(self, clock: Clock, *, most_steps: int, seconds: float = math.inf) -> None:
        if self.by_makespan:
            self.pricing.refute_makespans(clock, most_steps=most_steps, seconds=seconds)
        else:
            floors = [self.witnessed] + [self.alone.floors] * (self.alone.times != self.witnessed.times)
            self.pricing.raise_sum(floors, clock, most_steps=most_steps, seconds=seconds)

    def find_any_schedule(self) -> None:
        """Where the search finds no schedule, the whole model looks for one, or proves that there is none."""
        if self.board.best is None and self.size <= MOST_FOR_ANY_SCHEDULE and not self.board.clock.expired:
            whole.find_any(self.board, self.board.clock)

    def refute_the_bound(self, clock: Clock, *, patience: float = math.inf) -> None:
        """Refute one value after another from below, each within the share of time given by `patience`.

        The leaps double while they succeed, since a period may be a small part of the whole.
        """
        if self.size > MOST_FOR_MODEL or not (self.by_makespan or len(self.board.network.projects) == 1):
            return
        leap = 0
        while not clock.expired:
            before = self.board.lower_bound or 0
            turn = clock.within(min(patience, 0.03 if leap else math.inf) * self.seconds)
            whole.refute(self.board, turn, most=before + leap)
            if (self.board.lower_bound or 0) > before + leap:
                leap = 2 * leap + 1 if turn.elapsed < 0.01 * self.seconds else leap // 2
            elif leap:
                leap //= 4
            elif self.board.lower_bound == before:
                return

    def close(self, clock: Clock, workers: int = 1) -> None:
        """Look for a better schedule than the best, afresh whenever another worker finds one."""
        while self.size <= MOST_FOR_MODEL and not clock.expired:
            most = self.better()
            whole.refute(self.board, clock, most=most, workers=workers)
            if self.better() == most:
                return
