"""The default method: the search, the bounds and the repairs share one pool of threads.

A long task, such as raising the bound, holds one thread; the network's clones go to whichever are free.
"""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor

from hybrid._ainet.search import Search
from hybrid._bounds.quick import quick_bounds
from hybrid._control.board import Board
from hybrid._solver.options import Options

SCOUTING_SHARE = 0.03  # a short first season gives the bounds a good schedule to work against
LONE_BOUND_SHARE = 0.4  # the most that the bounds get of a single worker's time
LAST_RESORT_EFFORT = 5.0  # deterministic seconds, where a counted search found no schedule


def search_and_bound(board: Board, options: Options) -> None:
    with ThreadPoolExecutor(options.workers, "hybrid") as pool:
        try:
            search = Search(
                board,
                pool,
                workers=options.workers,
                max_schedules=options.max_schedules,
                rules=options.rules,
                start=options.start,
            )
            search.first_schedule()
            quick_bounds(board)
            if options.method == "ainet":
                search.season(1.0)
            elif board.repeatable:
                _in_turn(board, search)
            elif not board.clock.expired:
                _side_by_side(board, search, pool, options.workers)
        finally:
            board.clock.stop()


def _in_turn(board: Board, search: Search) -> None:
    """Nothing runs beside anything else, so that the run repeats."""
    from hybrid._bounds.raising import raise_bounds
    from hybrid._exact.whole import solve_whole

    search.season(SCOUTING_SHARE)
    raise_bounds(board, workers=1, thorough=False)
    search.season(1.0)
    if board.best is None and not board.clock.expired:
        solve_whole(board, board.clock, workers=1, effort=LAST_RESORT_EFFORT)


def _side_by_side(board: Board, search: Search, pool: ThreadPoolExecutor, workers: int) -> None:
    def raise_bounds(share: float) -> None:
        from hybrid._bounds import raising

        raising.raise_bounds(
            board, workers=1, thorough=False
        )

    def stop_on_error(task: Future[None]) -> None:
        if task.exception() is not None:
            board.clock.stop()

    if workers == 1:
        search.season(SCOUTING_SHARE)
    bounds = pool.submit(raise_bounds, LONE_BOUND_SHARE if workers == 1 and board.best is not None else 1.0)
    bounds.add_done_callback(stop_on_error)
    if workers == 1:
        bounds.result()
    else:
        search.season(SCOUTING_SHARE)
    search.season(1.0)
    bounds.result()
