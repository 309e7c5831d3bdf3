"""One clock and one stop flag for a whole solve."""

from __future__ import annotations

import math
import time


class Clock:
    """Runs from when it is made. Any thread may read it or stop it."""

    def __init__(self, seconds: float = math.inf, *, parent: Clock | None = None) -> None:
        self.limit = seconds
        self._parent = parent
        self._began = time.monotonic()
        self._stopped = False

    def within(self, seconds: float) -> Clock:
        """A clock for one step: it expires after `seconds`, or with this one."""
        return Clock(seconds, parent=self)

    def stop(self) -> None:
        self._stopped = True

    def excuse(self, seconds: float) -> None:
        """Take time that is not the solve's own, such as compilation, off the clock."""
        self._began += seconds

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def remaining(self) -> float:
        own = 0.0 if self._stopped else max(0.0, self.limit - self.elapsed)
        return own if self._parent is None else min(own, self._parent.remaining)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0
