"""The command line: one module a command. Each loads the solvers only when it runs."""

from __future__ import annotations

import io
import sys


def main() -> None:
    try:
        from hybrid._cli.app import make_app

        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")  # a name that the terminal lacks is no failure
        make_app()(prog_name="hybrid")
    except KeyboardInterrupt:
        sys.exit(130)
