"""The test of the serial decoder: from an exact schedule's order and modes, it must do as well."""

from __future__ import annotations

from typing import NamedTuple

from hybrid._decoding.packing import Packing
from hybrid._decoding.serial import decode
from hybrid._problem.checker import check
from hybrid._problem.network import Solution
from hybrid._problem.objectives import objective_value
from hybrid._problem.portfolio import Portfolio, network_of
from hybrid._problem.schedule import to_schedule
from hybrid._validation.outcome import Verdict


class Finding(NamedTuple):
    verdict: Verdict
    value: int | None = None
    notes: tuple[str, ...] = ()


def try_decoder(portfolio: Portfolio, exact: Solution, lower_bound: int | None) -> Finding:
    """If the order of the starts respects the links, no activity may start later than it did.

    That is so with FS links and lags of 0 or more. Other links can let a successor start before its
    predecessor; the decoder must then take another order, and a miss is its known limit.
    """
    network, objective = network_of(portfolio), portfolio.objective
    packing = Packing(network, objective, drop_dominated=False)
    workspace = packing.workspace(0)
    candidate = packing.candidate_from(exact, workspace)
    late = decode(packing.packed, workspace.profile, candidate)
    decoded = packing.solution(candidate)
    violations = check(portfolio, to_schedule(network, decoded))
    value = None if violations else objective_value(network, objective, network.completions(decoded))
    target = objective_value(network, objective, network.completions(exact))
    if violations and not late:
        return Finding("fault", None, (f"the decoder took this for feasible: {violations[0]}",))
    if value is not None and lower_bound is not None and value < lower_bound:
        return Finding("fault", value, (f"the decoder gave {value}, below the proved bound {lower_bound}",))
    if value is not None and value <= target:
        return Finding("passed", value)
    miss = (
        f"the decoder broke a rule: {violations[0]}"
        if violations
        else f"the decoder gave {value}, not {target}"
    )
    for arc in (arc for arcs in network.arcs_in for arc in arcs):
        if exact.starts[arc.successor] < exact.starts[arc.predecessor]:
            first, second = network.title(arc.successor), network.title(arc.predecessor)
            cause = f"{first} starts before its predecessor {second}"
            return Finding("known-limit", value, (f"{miss}; in the exact schedule {cause}",))
    return Finding("fault", value, (miss,))
