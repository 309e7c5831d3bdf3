"""The command line, run inside the test's own process."""

from pathlib import Path

from typer.testing import CliRunner

from hybrid._cli.app import make_app

INSTANCES = Path(__file__).parents[2] / "instances"


def hybrid_command(*arguments):
    """Gives `.exit_code`, `.stdout` and `.stderr`."""
    return CliRunner().invoke(make_app(), list(map(str, arguments)), catch_exceptions=False)
