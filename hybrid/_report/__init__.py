"""What people look at: the HTML report, the figures and the display in a notebook."""

from hybrid._report.figures import figure, write_figure
from hybrid._report.page import write_report

__all__ = ["figure", "write_figure", "write_report"]
