"""`hybrid convert`."""

from pathlib import Path
from typing import Annotated

import typer

from hybrid._cli.common import Source, check_outputs, reads_portfolio, tell

Out = Annotated[Path, typer.Argument(metavar="OUT", help="The file to write: .json, .xlsx, .csv or .xml.")]


@reads_portfolio
def command(source: Source, output: Out) -> None:
    """Write a portfolio in another format. JSON holds all of it."""
    from hybrid._output import write

    portfolio = source.read()
    check_outputs([output], source.files, "portfolio")
    write(portfolio, output)
    tell(f"Wrote {output}")
