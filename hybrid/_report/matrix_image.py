"""The DSM as pixels: a million marks are one picture, where they would be too many shapes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from hybrid._dsm.marks import Mark, MarkedMatrix
from hybrid._report.style import COLOURS

LEGEND = {
    "ink": "the row needs the column first",
    "certain": "resource conflict in all modes",
    "possible": "conflict in some modes or periods",
    "band": "bands, shaded in turn",
}


def pixels(matrix: MarkedMatrix) -> NDArray[np.uint8]:
    """Red, green and blue for each cell. Within a project's block, every other band is shaded."""
    names = {Mark.POSSIBLE_CONFLICT: "possible", Mark.CERTAIN_CONFLICT: "certain", Mark.LINK: "ink"}
    colours = ["white", *(COLOURS[names[mark]] for mark in sorted(names)), COLOURS["band"], "#aab3bf"]
    band_shade, diagonal = len(colours) - 2, len(colours) - 1
    shades = np.zeros_like(matrix.cells)

    def cells(rows: range) -> slice:
        return slice(rows.start // matrix.step, -(-rows.stop // matrix.step))

    for block in matrix.blocks:
        for band in block.bands[1::2]:
            shades[cells(band), cells(block.rows)] = band_shade
    np.fill_diagonal(shades, diagonal)
    palette = np.array([ImageColor.getrgb(colour) for colour in colours], dtype=np.uint8)
    image: NDArray[np.uint8] = palette[np.where(matrix.cells > 0, matrix.cells, shades)]
    return image
