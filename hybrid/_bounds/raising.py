"""Raising the bound: which relaxation runs when, and for how long."""

from __future__ import annotations

import math
from collections.abc import Callable

from hybrid._bounds.quick import quick_bounds
from hybrid._control.board import Board
from hybrid._exact.whole import refute


def raise_bounds(
    board: Board, *, workers: int, thorough: bool, on_compile: Callable[[], None] | None = None
) -> None:
    quick_bounds(board)
    clock = board.clock if thorough or board.network.size < 70 else board.clock.within(1)
    while not clock.expired:
        most = None if board.value is None else board.value - 1
        refute(board, clock, most=most, workers=workers, effort=0.1 if board.repeatable else math.inf)
        if board.repeatable:
            return
