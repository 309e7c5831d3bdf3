from concurrent.futures import ThreadPoolExecutor

import pytest

import hybrid
from hybrid._control.board import Board
from hybrid._control.clock import Clock
from hybrid._decoding.packing import Packing
from hybrid._problem.schedule import to_schedule, to_solution
from hybrid._solver import repairing


@pytest.mark.parametrize("objective", ["makespan", "total-delay"])
def test_repairs_improve_a_poor_schedule_and_prove_nothing(objective, monkeypatch):
    monkeypatch.setattr(repairing, "TRIAL_SHARE", 10**6)
    monkeypatch.setattr(repairing, "MOST_SECONDS", 5.0)
    monkeypatch.setattr(repairing, "FIRST_SIZE", 6.0)
    portfolio = hybrid.generate(projects=2, activities=12, nonrenewable=1, resource_strength=0.2, seed=2)
    poor = hybrid.solve(portfolio, objective=objective, method="rule:max-duration", max_schedules=1)
    board = Board(portfolio, objective, Clock())
    board.offer(to_solution(board.network, poor.schedule))
    with ThreadPoolExecutor(1) as pool:
        repairs = repairing.Repairs(board, Packing(board.network, objective), pool)
        for _ in range(5):
            repairs.consider(progress=1.0)
            repairs.finish()
    assert board.value < poor.value
    assert hybrid.check(portfolio, to_schedule(board.network, board.best.solution)) == []
    assert board.bounds == ()
