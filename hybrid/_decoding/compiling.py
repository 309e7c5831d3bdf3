"""The one decorator for compiled code, with a cache that stays fresh and works from a read-only install."""

from __future__ import annotations

import contextlib
import getpass
import hashlib
import inspect
import os
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types.misc import unliteral

from hybrid._control.clock import Clock

Function = TypeVar("Function", bound=Callable[..., Any])
_DECODING = Path(__file__).parent


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Kernels cannot allocate, and they release the GIL."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or usual)  # numba reads this when it decorates
    try:
        return _compile(function, cache=folder is not None)
    finally:
        numba.config.CACHE_DIR = usual


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls. It is cached as a part of its callers."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A `step` for the inner loop: LLVM inlines it, which spares passing every array of a tuple."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    # Without numba's runtime there is no reference counting, which would cost more than the work itself.
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)
    dispatcher = jit(function)
    typed = dispatcher.get_call_template
    # numba would compile a callee once more for each constant that it is called with.
    dispatcher.get_call_template = lambda args, keywords: typed(tuple(map(unliteral, args)), keywords)
    return cast(Function, dispatcher)


@cache
def _cache_folder(package: Path) -> Path | None:
    """A folder named for all the source that a package's kernels can call.

    numba looks only at a kernel's own file, so its cache would go stale when a callee changes.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for source in sorted({*package.glob("*.py"), *_DECODING.glob("*.py")}):
        digest.update(source.read_bytes())
    for root in _cache_roots():
        folder = root / digest.hexdigest()[:16]
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    with contextlib.suppress(RuntimeError):
        base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        yield Path(base) / "hybrid-scheduler"
    with contextlib.suppress(OSError, KeyError):
        last_resort = Path(tempfile.gettempdir()) / f"hybrid-scheduler-{getpass.getuser()}"
        last_resort.mkdir(mode=0o700, exist_ok=True)
        # The cache holds code, so a folder that someone else made is not trusted.
        if not hasattr(os, "getuid") or last_resort.lstat().st_uid == os.getuid():
            yield last_resort


@contextlib.contextmanager
def off_the_clock(clock: Clock, on_compile: Callable[[], None] | None = None) -> Iterator[None]:
    """Run a block that first calls some kernels. If it has to compile, say so and charge none of its time."""
    listener = _CompileListener(on_compile)
    began = time.monotonic()
    with event.install_listener("numba:compile", listener):
        yield
    if listener.compiled:
        clock.excuse(time.monotonic() - began)


class _CompileListener(event.Listener):  # type: ignore[misc]
    def __init__(self, on_compile: Callable[[], None] | None) -> None:
        self.on_compile = on_compile
        self.thread = threading.get_ident()
        self.compiled = False

    def on_start(self, _: object) -> None:
        if not self.compiled and self.on_compile is not None and threading.get_ident() == self.thread:
            self.on_compile()
        self.compiled = True

    def on_end(self, _: object) -> None:
        pass
