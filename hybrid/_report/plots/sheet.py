"""The look that all the figures share."""

from __future__ import annotations

import io

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hybrid._report.style import COLOURS
from hybrid._report.wording import printable

FONT_SIZE = 8
LONGEST_LABEL = 36


class Sheet(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def new_sheet(width: float, height: float) -> Figure:
    return Sheet(figsize=(width, height), layout="constrained")


def label(name: str, longest: int = LONGEST_LABEL) -> str:
    """A name as Matplotlib must get it, which would read what stands between dollar signs as a formula."""
    return printable(name, longest).replace("$", r"\$")


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(COLOURS["muted"])
    axes.tick_params(labelsize=FONT_SIZE, color=COLOURS["muted"])
    axes.xaxis.label.set_fontsize(FONT_SIZE)
    axes.yaxis.label.set_fontsize(FONT_SIZE)
    axes.grid(color=COLOURS["grid"], linewidth=0.6)
    axes.set_axisbelow(True)


def add_legend(sheet: Figure, handles: list[Artist] | None = None, *, columns: int = 4) -> None:
    sheet.legend(handles=handles, loc="outside upper right", ncols=columns, frameon=False, fontsize=FONT_SIZE)
