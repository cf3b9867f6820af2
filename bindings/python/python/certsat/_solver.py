"""The incremental solver, with the methods of PySAT's `Solver`."""

from __future__ import annotations

import re
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import Any

from ._arguments import are_plain_lists, integer, integers, listed, ordered, require_collection
from ._native import Engine
from ._propagating import Propagating
from ._unsupported import Unsupported

FILE_LIKE = re.compile(r"[/\\\n]|\.[A-Za-z]")
"""What the path or the text of a file has, and no solver's name."""


class Solver(Propagating, Unsupported):
    """An incremental SAT solver. Unless `check` is false, each answer is verified before it is returned.

    `name`, `incr`, `warm_start`, `native_card` and `sync_with` are accepted for PySAT's sake and change nothing.
    `with_proof` keeps the proof in memory for `get_proof`. `session_proof` names a file for one LIDRUP proof of all
    answers, which is complete after each of them. Solving releases the GIL, and Ctrl-C raises KeyboardInterrupt as
    usual.
    """

    def __init__(
        self,
        name: str = "certsat",
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        *,
        with_proof: bool = False,
        incr: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
        check: bool = True,
        seed: int = 0,
        session_proof: str | PathLike[str] | None = None,
    ) -> None:
        if not isinstance(name, str):
            raise TypeError("the first argument is a solver's name: pass clauses as Solver(bootstrap_with=clauses)")
        if FILE_LIKE.search(name):
            raise ValueError(f"{name!r} is no solver's name: certsat.solve takes a file, and bootstrap_with clauses")
        self._live: Engine | None = Engine(check, with_proof, seed, session_proof)
        self._has_session_proof = session_proof is not None
        self._with_proof = with_proof
        self._use_timer = use_timer
        self._status: bool | None = None
        self._conflicts: int | None = None
        self._decisions: int | None = None
        self._propagations: int | None = None
        self._seconds: float | None = None
        self._call_time = 0.0
        self._total_time = 0.0
        # PySAT keeps an answer when a clause is added, and the engine does not.
        self._kept: tuple[list[int] | None, list[int] | None] | None = (None, None)
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def new(
        self,
        name: str = "certsat",
        bootstrap_with: Iterable[Iterable[int]] | None = None,
        use_timer: bool = False,
        **kwargs: Any,
    ) -> None:
        """Start afresh after `delete`. Before that, it does nothing."""
        if self._live is None:
            Solver.__init__(self, name, bootstrap_with, use_timer, **kwargs)

    def __enter__(self) -> Solver:  # noqa: PYI034 (Self needs Python 3.11)
        return self

    def __exit__(self, *exception: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Free the solver's memory. It cannot be used afterwards."""
        engine, self._live, self._propagator = self._live, None, None
        if engine is not None and self._has_session_proof:
            engine.flush_session_proof()

    @property
    def _engine(self) -> Engine:
        if self._live is None:
            raise RuntimeError("the solver has been deleted")
        return self._live

    def _for_adding(self) -> Engine:
        engine = self._engine
        if self._kept is None:
            self._kept = (engine.model(), engine.core())
        return engine

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Add a clause. Unless `no_return`, give False if the clauses are now refuted without any search."""
        self._for_adding().add_clause(listed(clause, "a clause"))
        return None if no_return else self._survives_propagation()

    def append_formula(self, formula: Iterable[Iterable[int]], no_return: bool = True) -> bool | None:
        """Add clauses, such as a PySAT `CNF`, and the at-most constraints of a `CNFPlus`."""
        require_collection(formula, "a formula")
        engine = self._for_adding()
        is_from_pysat = hasattr(formula, "nv") or hasattr(formula, "atmosts")
        clauses = getattr(formula, "clauses", formula) if is_from_pysat else formula
        if are_plain_lists(clauses):
            engine.add_clauses(clauses)
        else:
            for clause in clauses:
                engine.add_clause(listed(clause, "a clause"))
        for constraint in getattr(formula, "atmosts", ()):
            self.add_atmost(*constraint)
        return None if no_return else self._survives_propagation()

    def _survives_propagation(self) -> bool:
        if self._engine.solve((), (0, None, None, None), None) is False:
            self._status = False
            return False
        return True

    def supports_atmost(self) -> bool:
        """True: `add_atmost` encodes the constraint, with variables that stay hidden."""
        return True

    def activate_atmost(self) -> None:
        """Do nothing, as `add_atmost` always works."""

    def configure(self, parameters: Mapping[str, object]) -> None:
        """Do nothing: the parameters are those of other solvers."""

    def start_mode(self, warm: bool = False) -> None:
        """Do nothing: each call starts from the values that the one before it ended with."""

    def add_atmost(
        self, lits: Iterable[int], k: int, weights: Sequence[int] | None = (), no_return: bool = True
    ) -> bool | None:
        """Require that at most `k` of the literals are true, or that their weights add up to at most `k`."""
        weights = [] if weights is None else ordered(weights, "the weights")
        if not weights:
            lits = listed(lits, "the literals")
            weights = [1] * len(lits)
        self.add_weighted_sum(lits, weights, most=k)
        return None if no_return else self._survives_propagation()

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        """Require that an odd number of the literals are true, or an even number if `value` is false."""
        if value not in (False, True):
            raise TypeError(f"the value of an XOR clause is True or False, not {value!r}")
        self._for_adding().add_xor(listed(lits, "the literals"), bool(value))

    def add_atleast(self, lits: Iterable[int], k: int) -> None:
        """Require that at least `k` of the literals are true."""
        lits = listed(lits, "the literals")
        self.add_weighted_sum(lits, [1] * len(lits), least=k)

    def add_exactly_one(self, lits: Iterable[int]) -> None:
        """Require that exactly one of the literals is true."""
        lits = listed(lits, "the literals")
        self.add_weighted_sum(lits, [1] * len(lits), least=1, most=1)

    def add_weighted_sum(
        self, lits: Iterable[int], weights: Sequence[int], least: int | None = None, most: int | None = None
    ) -> None:
        """Bound the summed weights of the true literals. The helper variables are hidden, and cannot clash."""
        lits, weights = ordered(lits, "literals with weights"), ordered(weights, "the weights")
        least, most = (None if bound is None else integer(bound, "the bounds") for bound in (least, most))
        self._for_adding().add_weighted_sum(lits, weights, least, most)

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        """Whether the clauses have a model with the assumptions true. None only if `interrupt` ends this very call."""
        self._engine.clear_interrupt()
        return self._solve(assumptions, (None, None, None, None))

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """Like `solve`, but None once a budget is spent, and from `interrupt` until `clear_interrupt`."""
        return self._solve(assumptions, (self._conflicts, self._decisions, self._propagations, self._seconds))

    def _solve(
        self, assumptions: Iterable[int], budgets: tuple[int | None, int | None, int | None, float | None]
    ) -> bool | None:
        assumptions = listed(assumptions, "the assumptions")
        self._status = self._kept = None
        start = time.process_time() if self._use_timer else 0.0
        self._status = self._engine.solve(assumptions, budgets, self._propagator)
        self._book_time(start)
        return self._status

    def _book_time(self, start: float) -> None:
        if self._use_timer:
            self._call_time = time.process_time() - start
            self._total_time += self._call_time

    def propagate(self, assumptions: Iterable[int] = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """Whether unit propagation of the assumptions ends without a conflict, and the literals that it makes true.

        It uses the clauses as they were added, and leaves out what they propagate by themselves. With `phase_saving`
        the next search starts from these values.
        """
        start = time.process_time() if self._use_timer else 0.0
        outcome = self._engine.propagate(listed(assumptions, "the assumptions"), phase_saving > 0)
        self._book_time(start)
        return outcome

    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """Have each later decision on these variables make the literal true, with or without `hard`."""
        self._engine.set_phases(listed(literals, "the literals"))

    def conf_budget(self, budget: int = -1) -> None:
        """Limit each `solve_limited` to this many conflicts; 0 or less lifts the limit."""
        self._conflicts = budget if budget > 0 else None

    def prop_budget(self, budget: int = -1) -> None:
        """End each `solve_limited` at the first decision after this many propagations; 0 or less lifts the limit."""
        self._propagations = budget if budget > 0 else None

    def dec_budget(self, budget: int = -1) -> None:
        """Limit each `solve_limited` to this many decisions; 0 or less lifts the limit."""
        self._decisions = budget if budget > 0 else None

    def time_budget(self, seconds: float = -1) -> None:
        """Limit each `solve_limited` to this many seconds; 0 or less lifts the limit."""
        self._seconds = seconds if seconds > 0 else None

    def interrupt(self) -> None:
        """End the running call. Any thread may call this."""
        if (engine := self._live) is not None:
            engine.interrupt()

    def clear_interrupt(self) -> None:
        """Let `solve_limited` work again after `interrupt`."""
        self._engine.clear_interrupt()

    def get_status(self) -> bool | None:
        """The result of the latest call to solve."""
        return self._status

    def get_model(self) -> list[int] | None:
        """The true literal of each variable from 1 to `nof_vars()`; None unless the latest call was satisfiable."""
        return self._engine.model() if self._kept is None else self._kept[0]

    def get_core(self) -> list[int] | None:
        """Assumptions that cannot all hold; None unless the latest call was unsatisfiable and needed some."""
        return (self._engine.core() if self._kept is None else self._kept[1]) or None

    def get_proof(self) -> list[str] | None:
        """The lines of a DRUP proof; None without `with_proof`. It refutes the clauses with the core as units."""
        return self._engine.proof().splitlines() if self._with_proof else None

    def export(
        self,
        formula: str | PathLike[str],
        certificate: str | PathLike[str],
        binary: bool = False,
        assumed: str | PathLike[str] | None = None,
    ) -> None:
        """Write the latest answer as a DIMACS file and an LRAT proof or model, which any checker can verify.

        A refuted formula ends in the `assumed_clauses`, and the file `assumed` gets those alone.
        """
        self._engine.export(formula, certificate, binary, assumed)

    def enum_models(self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()) -> Iterator[list[int]]:
        """Yield every model, or its values for the variables in `projection`. A clause then blocks each, and stays."""
        assumptions, shown = integers(assumptions, "the assumptions"), integers(projection, "the projection")
        if min(shown, default=1) < 1 or len(set(shown)) < len(shown):
            raise ValueError("a projection lists variables, each once")
        while self.solve(assumptions) and (model := self.get_model()) is not None:
            if max(shown, default=0) > len(model):
                raise ValueError(f"the projection has {max(shown)}, but there are only {len(model)} variables")
            model = [model[variable - 1] for variable in shown] or model
            self.add_clause([-literal for literal in model])
            yield model

    def nof_vars(self) -> int:
        """The largest variable so far."""
        return self._engine.variable_count()

    def nof_clauses(self) -> int:
        """The number of clauses that were added."""
        return self._engine.clause_count()

    def accum_stats(self) -> dict[str, int]:
        """The counters of all calls so far."""
        return dict(zip(("restarts", "conflicts", "decisions", "propagations"), self._engine.statistics()))

    def time(self) -> float:
        """With `use_timer`, the processor seconds of the latest call."""
        return self._call_time

    def time_accum(self) -> float:
        """With `use_timer`, the processor seconds of all calls."""
        return self._total_time
