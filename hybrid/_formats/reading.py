"""Read any file that holds a portfolio or a schedule: its content says which format it is."""

from __future__ import annotations

from pathlib import Path

from hybrid._formats.benchmarks import composite, patterson, psplib
from hybrid._formats.text import FilePath, as_path, read_text
from hybrid._problem.portfolio import Portfolio


def read(path: FilePath) -> Portfolio:
    path = as_path(path)
    text = read_text(path)
    head = text[:5000]
    if psplib.recognises(head):
        return psplib.read_psplib(text, path)
    if composite.recognises_mista(head):
        return composite.assemble(composite.list_mista(text, path), path)
    if composite.recognises_mpsplib(head):
        return composite.assemble(composite.list_mpsplib(text, path), path)
    if patterson.recognises_mplib(head):
        return patterson.read_mplib(text, path)
    return patterson.read_patterson(text, Path(path))
