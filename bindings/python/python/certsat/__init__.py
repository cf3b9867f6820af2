"""A SAT solver whose every answer is verified by a small independent checker.

>>> from certsat import Solver
>>> with Solver(bootstrap_with=[[1, 2], [-1, 3]]) as solver:
...     solver.solve(assumptions=[-2]), solver.get_model()
(True, [1, -2, 3])
"""

from . import pysat
from ._checking import CheckedCount, CheckedSession, Report, Trimmed, check, check_count, check_session, trim
from ._explaining import Explanation, explain
from ._native import SelfCheckError, __version__
from ._questions import Core, Count, Optimum, Solution, core, count, maxsat, solve
from ._repacking import Fit, Repacker
from ._solver import Solver
from ._teaching import Grade, Proved, Table, grade, prove, table

__all__ = [
    "CheckedCount",
    "CheckedSession",
    "Core",
    "Count",
    "Explanation",
    "Fit",
    "Grade",
    "Optimum",
    "Proved",
    "Repacker",
    "Report",
    "SelfCheckError",
    "Solution",
    "Solver",
    "Table",
    "Trimmed",
    "__version__",
    "check",
    "check_count",
    "check_session",
    "core",
    "count",
    "explain",
    "grade",
    "maxsat",
    "prove",
    "pysat",
    "solve",
    "table",
    "trim",
]
