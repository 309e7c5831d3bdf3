"""From multipliers in floating point to a bound with a witness in whole numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hybrid._bounds import words
from hybrid._bounds.prices.ascent import Multipliers, evaluate
from hybrid._bounds.prices.kernel import Tables
from hybrid._bounds.prices.layout import Layout
from hybrid._problem.objectives import objective_value
from hybrid._problem.result import Bound

METHOD = "time-prices"
LARGEST_PRICE = 10**6  # about what the dearest period is scaled to
WHOLE_SHARE = 1000
FLOAT_ERROR = 1e-9  # of the sums involved: far above what a few million additions can lose
NOTABLE = 0.25  # a resource is named if it has this part of the worth of the dearest


def certify(
    layout: Layout, tables: Tables, multipliers: Multipliers, grounds: Mapping[str, Any]
) -> Bound | None:
    """The bound at the multipliers, once rounded; None if it says nothing. `grounds` proves the floors."""
    network, objective = layout.facts.network, layout.facts.objective
    dearest = multipliers.prices.max(initial=0) or 1
    scale = 10 ** max(3, math.ceil(math.log10(LARGEST_PRICE / max(dearest, 1e-12))))
    prices, totals = np.rint(multipliers.prices * scale), np.rint(multipliers.totals * scale)
    weights = np.maximum(1, np.rint(multipliers.shares * WHOLE_SHARE))
    sources = layout.graph.arcs[:, 0]
    rounded = Multipliers(prices / scale, totals / scale, weights / np.bincount(sources, weights)[sources])
    surplus = evaluate(layout, tables, rounded)
    worth = (rounded.prices * layout.capacities).sum(axis=1)
    largest = (rounded.prices.sum(axis=1)[layout.graph.use_row] * layout.graph.use_amount).max(initial=0)
    # The check rounds each share down to a whole number, and loses less than 1 / scale on each.
    error = FLOAT_ERROR * (abs(surplus) + worth.sum() + largest + (rounded.totals * layout.limits).sum())
    surplus -= error + len(weights) / scale
    if not 0 < surplus < math.inf:
        return None
    if objective == "makespan":
        value = layout.beyond + 1
    else:
        value = objective_value(network, objective, layout.floors) + math.ceil(surplus)
    shares = np.zeros(network.size + sum(map(len, network.arcs_out)), np.int64)
    shares[layout.arc_places] = weights
    evidence = {
        "periods": layout.beyond,
        "scale": scale,
        "prices": [
            [resource, *map(int, np.trim_zeros(row, "b"))]
            for resource, row in zip(layout.renewables, prices, strict=True)
            if row.any()
        ],
        "totals": [[r, int(price)] for r, price in zip(layout.totals, totals, strict=True) if price],
        "shares": shares.tolist(),
        **grounds,
        **layout.facts.grounds,
    }
    proof: Any = "solver" if "solver" in grounds else "witness"
    why = _explain(layout, rounded, value)
    return Bound(method=METHOD, value=value, proof=proof, explanation=why, evidence=evidence)


def _explain(layout: Layout, multipliers: Multipliers, value: int) -> str:
    facts = layout.facts
    outcome = words.outcome(facts.portfolio, facts.objective, value)
    worth = multipliers.prices * layout.capacities
    by_resource = worth.sum(axis=1)
    if not by_resource.any():
        return f"With the choices of modes and times that the totals and dates leave, {outcome}."
    rows = [row for row in np.argsort(-by_resource) if by_resource[row] >= NOTABLE * by_resource.max()]
    names = words.listing([facts.network.resources[layout.renewables[row]].name for row in rows])
    so_far = np.cumsum(worth[rows].sum(axis=0))
    first, last = np.searchsorted(so_far, [0.01 * so_far[-1], 0.99 * so_far[-1]]).tolist()
    since, until = words.moment(facts.portfolio, first), words.moment(facts.portfolio, last + 1, finish=True)
    return (
        f"{names} {'is the bottleneck' if len(rows) == 1 else 'are the bottlenecks'} from {since} to {until}. "
        f"However the work is moved within its links{' and modes' if facts.has_choice else ''}, {outcome}."
    )
