"""`hybrid generate`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid._cli import common
from hybrid._problem.errors import InputError


def _count(flag: str, text: str) -> object:
    return typer.Option(flag, metavar="N", help=text)


def _share(flag: str, text: str) -> object:
    return typer.Option(flag, metavar="X", help=text)


def command(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="The file to write, such as a .json.")
    ],
    projects: Annotated[
        int | None, _count("--projects", "Default: 4, or as many as --activities lists.")
    ] = None,
    activities: Annotated[
        str, _count("--activities", "In each project; or a list, such as 18,21,16.")
    ] = "30",
    modes: Annotated[int, _count("--modes", "Of each activity.")] = 3,
    resources: Annotated[int | None, _count("--resources", "Renewable and shared. Default: 4.")] = None,
    capacities: Annotated[
        str | None,
        typer.Option("--capacities", metavar="A,B", help="Of the shared resources, in place of a strength."),
    ] = None,
    local: Annotated[int, _count("--local", "Renewable resources of each project's own.")] = 0,
    nonrenewable: Annotated[int, _count("--nonrenewable", "Totals of each project's own.")] = 0,
    complexity: Annotated[float, _share("--complexity", "Links for each activity, as ProGen counts.")] = 1.5,
    resource_factor: Annotated[
        float, _share("--resource-factor", "The share of the resources that an activity uses.")
    ] = 0.5,
    resource_strength: Annotated[
        float, _share("--resource-strength", "From 0, the least capacity that works, to 1, no conflict.")
    ] = 0.25,
    release_gap: Annotated[int, _count("--release-gap", "Periods between the projects' releases.")] = 0,
    seed: common.Seed = 0,
) -> None:
    """Make a random portfolio with stated parameters, in the style of ProGen."""
    common.check_outputs([output], [], "portfolio")
    from hybrid._generator.generate import generate
    from hybrid._output import write

    portfolio = generate(
        projects=projects,
        activities=_numbers("--activities", activities),
        modes=modes,
        resources=resources,
        capacities=None if capacities is None else _numbers("--capacities", capacities),
        local=local,
        nonrenewable=nonrenewable,
        complexity=complexity,
        resource_factor=resource_factor,
        resource_strength=resource_strength,
        release_gap=release_gap,
        seed=seed,
    )
    write(portfolio, output)
    common.tell(f"Wrote {output}")


def _numbers(flag: str, text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes whole numbers with commas between them, not {text!r}") from None
