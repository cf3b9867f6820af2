"""An incremental SAT solver whose every answer is verified by a small independent checker.

>>> from certsat import Solver
>>> with Solver(bootstrap_with=[[1, 2], [-1, 3]]) as solver:
...     solver.solve(assumptions=[-2]), solver.get_model()
(True, [1, -2, 3])
"""

from ._checking import Report, check
from ._native import SelfCheckError, __version__
from ._solver import Solver

__all__ = ["Report", "SelfCheckError", "Solver", "__version__", "check"]
