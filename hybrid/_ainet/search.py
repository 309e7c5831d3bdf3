"""The search as a whole: seasons of the immune network, on a pool of threads, posting to the board."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import cache

import numpy as np

from hybrid._ainet import tuning as tunings
from hybrid._ainet.cells import Cell
from hybrid._ainet.cloning import Clone, Grown, Nursery
from hybrid._ainet.network import ImmuneNetwork
from hybrid._control.board import Board
from hybrid._decoding.packing import Packing
from hybrid._decoding.rules import PAPER_RULES
from hybrid._problem.network import Solution
from hybrid._problem.parts import Activity, Project
from hybrid._problem.portfolio import Portfolio, network_of

DEFAULT_RULES = (*PAPER_RULES, "latest-finish", "latest-start")
WORK_A_SECOND = 20e6  # for each worker. It only sizes the network, so it need not be exact.
OFFER_SHARE = 0.03  # of the time, at most, for checking schedules


@cache
def warm_up() -> None:
    """Compile the kernels, or load them."""
    toy = network_of(Portfolio(projects=[Project("toy", [Activity("only", duration=1)])]))
    Nursery(Packing(toy, "makespan"), PAPER_RULES, tunings.MAKESPAN).grow(Clone())


class Search:
    """Its outcome depends on the seed and the budgets alone, never on which thread grew which clone."""

    def __init__(
        self,
        board: Board,
        pool: Executor,
        *,
        workers: int,
        max_schedules: int | None = None,
        rules: Sequence[str] | None = None,
        start: Solution | None = None,
    ) -> None:
        self.board, self.pool, self.workers = board, pool, workers
        self.packing = Packing(board.network, board.objective)
        tuning = tunings.MAKESPAN if board.objective == "makespan" else tunings.SUM
        self.nursery = Nursery(self.packing, rules or DEFAULT_RULES, tuning)
        self.champion: Cell | None = None
        self._left = math.inf if max_schedules is None else max_schedules
        self._random = np.random.default_rng(board.seed % 2**64)
        self._start = start
        self._posted: Solution | None = None
        self._unposted = False
        self._next_post = 0.0
        self._hint: tuple[int, ...] | None = None

    @property
    def over(self) -> bool:
        return self.packing.hopeless or self._left < 1 or self.board.clock.expired

    def first_schedule(self) -> None:
        """One decoding, justified. It is made even if loading the libraries used up a short limit."""
        if not self.packing.hopeless and self.board.clock.limit > 0:
            seed = int(self._random.integers(2**63))
            self._take(self.nursery.grow(Clone(seed=seed, schedules=int(min(self._left, 3)), solution=self._start)))
            self._post()

    def season(self, share: float, between_generations: Callable[[float], None] | None = None) -> None:
        """Run a new network from hot to cold, on a share of the time or schedules that are left."""
        board = self.board
        if self.over:
            return
        clock, schedules, before = (
            board.clock.within(share * board.clock.remaining),
            share * self._left,
            self._left,
        )
        work = (
            schedules * (20 + board.network.size / 15)
            if board.repeatable
            else clock.limit * WORK_A_SECOND * self.workers
        )
        network = ImmuneNetwork(self.nursery, self._random, work, self.workers)
        elder, self._hint = self.champion, None
        progress = 0.0
        while progress < 1 and not self.over:
            newcomers = self._newcomers()
            if elder is not None and (progress > 0.7 or network.size <= 1):
                network.cells.append(elder)
                elder = None
            network.generation(progress, newcomers, self._grow)
            values = [cell.fitness.value for cell in network.cells if cell.fitness.feasible]
            board.note_network(len(network.cells), sum(values) / len(values) if values else None)
            progress = (
                1 - clock.remaining / clock.limit if math.isfinite(clock.limit) and clock.limit else 0.0
            )
            if board.repeatable:
                # The clock takes over only where the schedules would not be done in time anyway.
                progress = max((before - self._left) / schedules, 2 * progress - 1 if share == 1 else 0.0)
            if between_generations is not None:
                between_generations(progress)
        self._post()

    def _newcomers(self) -> list[Clone]:
        """Cells from outside: a relaxation's modes, and a schedule that another worker found."""
        board, clones = self.board, []
        if board.mode_hint is not None and board.mode_hint is not self._hint:
            self._hint = board.mode_hint
            clones.append(Clone(modes=self.packing.mode_rows(self._hint)))
        if board.best is not None and board.best.solution is not self._posted:
            self._posted = board.best.solution
            clones.append(Clone(solution=self._posted))
        return clones

    def _grow(self, clones: Sequence[Clone]) -> list[Cell]:
        if self._left < math.inf:
            clones = clones[: int(self._left)]
            clones = [clone._replace(schedules=int(self._left // len(clones))) for clone in clones]
        cells = []
        for grown in self.pool.map(self._grow_in_time, clones):
            if grown is None:
                continue
            cells.append(grown.cell)
            self._take(grown)
            if not self.board.repeatable and self.board.clock.elapsed >= self._next_post:
                self._post()
        if self.board.repeatable:
            self._post()
        return cells

    def _take(self, grown: Grown) -> None:
        self._left -= grown.schedules
        self.board.count(grown.schedules)
        if self.champion is None or grown.cell.fitness[:4] < self.champion.fitness[:4]:
            self.champion, self._unposted = grown.cell, True

    def _grow_in_time(self, clone: Clone) -> Grown | None:
        return None if self.board.clock.expired else self.nursery.grow(clone)

    def _post(self) -> None:
        """Offer the champion. The checker is plain Python, so on a large portfolio not every one is."""
        if not self._unposted or self.champion is None or not self.champion.fitness.feasible:
            return
        began = self.board.clock.elapsed
        solution = self.packing.solution(self.champion.candidate)
        if self.board.offer(solution):
            self._posted = solution
        self._unposted = False
        self._next_post = began + (self.board.clock.elapsed - began) / OFFER_SHARE
