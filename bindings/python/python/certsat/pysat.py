"""certsat as a solver name inside python-sat.

>>> import certsat
>>> from pysat.examples.rc2 import RC2
>>> from pysat.formula import WCNF
>>> certsat.pysat.register()
>>> problem = WCNF(from_string="h 1 2 0\\n3 -1 0\\n2 -2 0")
>>> RC2(problem, solver="certsat").compute()
[-1, 2]
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from ._solver import Solver

NAME = "certsat"

GUARDED = (
    "activate_atmost",
    "connect_propagator",
    "disconnect_propagator",
    "enable_propagator",
    "disable_propagator",
    "propagator_active",
    "observe",
    "ignore",
    "reset_observed",
    "is_decision",
)
"""The methods that python-sat passes on only to some of its own solvers."""


def _unguarded(method: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(method)
    def passed_on(self: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(self.solver, Solver):
            return getattr(self.solver, method.__name__)(*args, **kwargs)
        return method(self, *args, **kwargs)

    return passed_on


def register() -> None:
    """Have `pysat.solvers.Solver(name="certsat")`, and so every tool that takes a solver's name, use certsat.

    The other names work as before, and a second call changes nothing. It raises ImportError without python-sat.
    """
    try:
        from pysat import solvers
    except ImportError as error:
        raise ImportError("this needs python-sat: pip install python-sat") from error
    if hasattr(solvers.SolverNames, NAME):
        return
    choose_own = solvers.Solver.new

    # python-sat has no registry: its Solver picks a back end in this method, and passes every call on to that.
    @functools.wraps(choose_own)
    def new(self: Any, name: str = "m22", bootstrap_with: Any = None, use_timer: bool = False, **kwargs: Any) -> None:
        if name.lower() != NAME:
            choose_own(self, name, bootstrap_with, use_timer, **kwargs)
        elif not self.solver:
            self.solver = Solver(NAME, bootstrap_with, use_timer, **kwargs)

    solvers.Solver.new = new
    for name in vars(solvers.Solver).keys() & GUARDED:
        setattr(solvers.Solver, name, _unguarded(getattr(solvers.Solver, name)))
    setattr(solvers.SolverNames, NAME, (NAME,))
    # Hitman goes by a list of names to know which solvers keep to set_phases. This one has no other special case.
    solvers.SolverNames.lingeling += (NAME,)
