"""The methods of PySAT's `Solver` that concern an external propagator."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ._arguments import integer
from ._native import Engine


class Propagating(ABC):
    """A propagator has the methods of `pysat.engines.Propagator`, but need not derive from it."""

    _propagator: object = None

    @property
    @abstractmethod
    def _engine(self) -> Engine: ...

    def connect_propagator(self, propagator: object) -> None:
        """Have each later call consult `propagator`. If it breaks its contract, the call raises RuntimeError."""
        if self._propagator is not None:
            raise RuntimeError("another propagator is connected")
        self._engine.set_passive(False)
        self._propagator = propagator

    def disconnect_propagator(self) -> None:
        """Go on without the propagator and its observed variables. The clauses that it has added stay."""
        self._engine.reset_observed()
        self._propagator = None

    def enable_propagator(self) -> None:
        """Take back `disable_propagator`, once the search is on level 0."""
        self._engine.set_passive(False)

    def disable_propagator(self) -> None:
        """Once the search is on level 0, tell the propagator only of that level and of models."""
        self._engine.set_passive(True)

    def propagator_active(self) -> bool:
        """Whether there is a propagator that is not disabled."""
        return self._propagator is not None and not self._engine.is_passive()

    def observe(self, var: int) -> None:
        """Tell the propagator of this variable, and let it name it. The propagator may call this too."""
        self._engine.observe(integer(var, "the variable"))

    def ignore(self, var: int) -> None:
        """Take back `observe`."""
        self._engine.ignore(integer(var, "the variable"))

    def reset_observed(self) -> None:
        """Ignore every variable."""
        self._engine.reset_observed()

    def is_decision(self, lit: int) -> bool:
        """For the propagator: whether this observed variable has its value by a decision or an assumption."""
        return self._engine.is_decision(integer(lit, "the literal"))

    def assumed_clauses(self) -> list[list[int]]:
        """The reasons and clauses that propagators have given. An answer of False holds if they do."""
        return self._engine.assumed_clauses()
