"""A digest that ties a result to the portfolio that it was made for."""

from __future__ import annotations

import hashlib
import json

from hybrid._problem.portfolio import Portfolio


def fingerprint(portfolio: Portfolio) -> str:
    """Covers the rules and the order of the parts, by which proofs name them; not titles or the calendar.

    Result files store it, so what goes into it must never change.
    """
    resources = [
        [r.name, r.capacity, r.renewable, [[c.start, c.end, c.capacity] for c in r.changes]]
        for r in portfolio.resources
    ]
    projects = [
        [
            [project.name, project.release, project.weight, project.due],
            [
                [
                    [a.name, a.earliest_start, a.deadline, a.fixed_start],
                    [[mode.name, mode.duration, sorted(mode.uses.items())] for mode in a.modes],
                    [[link.project, link.activity, link.type, link.lag] for link in a.after],
                ]
                for a in project.activities
            ],
        ]
        for project in portfolio.projects
    ]
    return "sha256:" + hashlib.sha256(json.dumps([resources, projects]).encode()).hexdigest()
