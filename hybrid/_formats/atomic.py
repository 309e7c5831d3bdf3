"""Output files: written whole or not at all, and refused early where they cannot be written."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from hybrid._formats.text import FilePath, as_path
from hybrid._problem.errors import InputError


def write_whole(path: FilePath, data: bytes | str) -> None:
    """Write beside the target, then rename: a failure leaves the earlier file as it was. Text is UTF-8."""
    path = as_path(path)
    content = data.encode("utf-8", errors="backslashreplace") if isinstance(data, str) else data
    try:
        target = _target(path)
        draft = _draft(target)
        try:
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error.strerror) from None


def ensure_writable(path: FilePath, *, inputs: Iterable[FilePath] = ()) -> None:
    """Raise `InputError` if `write_whole` would fail here, or would replace one of `inputs`."""
    path = as_path(path)
    try:
        target = _target(path)
        if target.exists() and any(Path(source).exists() and target.samefile(source) for source in inputs):
            raise _refusal(path, "it is an input file, and those are never overwritten")
        draft = _draft(target)
        draft.touch(exist_ok=False)
        draft.unlink()
    except OSError as error:
        raise _refusal(path, error.strerror) from None


def _target(path: Path) -> Path:
    target = Path(os.path.realpath(path))  # a link stays, and the file that it points to is replaced
    if not target.parent.is_dir():
        raise _refusal(path, f"there is no folder {path.parent}")
    if target.exists():
        if not target.is_file():
            raise _refusal(path, "it is a folder" if target.is_dir() else "it is not an ordinary file")
        if not os.access(target, os.W_OK):
            raise _refusal(path, "it is read-only")
    return target


def _draft(target: Path) -> Path:
    return target.with_name(f".hybrid-{secrets.token_hex(6)}.part")


def _refusal(path: Path, reason: str | None) -> InputError:
    return InputError(f"{path} cannot be written: {reason}")
