"""Schedule projects that share scarce resources, and prove how good the schedule is.

The names in `__all__` are the public interface. Modules that begin with an underscore are private.
"""

from hybrid._problem.checker import Violation, check
from hybrid._problem.errors import InputError, InputWarning, SolverError
from hybrid._problem.parts import Activity, CapacityChange, Link, Mode, Project, Resource
from hybrid._problem.portfolio import Portfolio
from hybrid._problem.result import Bound, Interrupted, Progress, Result
from hybrid._problem.schedule import Assignment

__all__ = [
    "Activity",
    "Assignment",
    "Bound",
    "CapacityChange",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Link",
    "Mode",
    "Portfolio",
    "Progress",
    "Project",
    "Resource",
    "Result",
    "SolverError",
    "Violation",
    "check",
]
