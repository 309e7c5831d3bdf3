"""The bounds that cost next to nothing. All are witnesses, and none needs a solver."""

from __future__ import annotations

from hybrid._bounds import paths, shared, work
from hybrid._bounds.facts import Facts
from hybrid._control.board import Board
from hybrid._exact.windows import usable_modes

QUEUE_EFFORT = 4000  # some ten milliseconds


def quick_bounds(board: Board) -> Facts | None:
    """Post them, and give back what they rest on; None if there is plainly no schedule."""
    modes = usable_modes(board.network)
    if not all(modes):
        board.prove(paths.missing_mode(board.network, modes))
        return None
    facts = Facts(board.portfolio, board.objective, modes)
    if infeasible := paths.missed_date(facts) or work.exhausted(facts):
        board.prove(infeasible)
        return None
    board.prove(paths.critical_path(facts))
    if board.objective == "makespan":
        if bound := work.portfolio_work(facts):
            board.prove(bound)
        return facts
    loads = work.project_loads(facts)
    if loads:
        board.prove(work.project_work(facts, loads))
    floors = work.floors_of(facts, loads)
    if queue := shared.worst_queue(facts, floors, effort=QUEUE_EFFORT):
        board.prove(shared.shared_work(facts, floors, queue, {"loads": work.loads_evidence(loads)}))
    return facts
