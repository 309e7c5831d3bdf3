"""Compiling the bounds' kernels, or loading them, before the clock counts. This loads no solver."""

from hybrid._bounds.packing import kernel
from hybrid._bounds.prices import pricing


def warm_up() -> None:
    pricing.warm_up()
    kernel.warm_up()
