"""Proving a goal, truth tables, and marking a proof. A notebook shows each result as a page."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field

from . import _native
from ._arguments import formula_source, listed, literal_or_name, proof_source
from ._notebook import framed
from ._questions import by_name
from ._types import Formula, Proof


@dataclass(frozen=True)
class _Shown:
    verdict: str
    _text: str = field(repr=False, compare=False)
    _page: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text

    def _height(self) -> int:
        return 600

    def _repr_html_(self) -> str:
        return framed(self._page, min(self._height(), 600))


@dataclass(frozen=True)
class Proved(_Shown):
    """The outcome of `prove`. It is true if the goal holds. `verdict` is `valid`, `entailed` or a negation."""

    counterexample: dict[str, bool] | None

    def __bool__(self) -> bool:
        return self.counterexample is None


@dataclass(frozen=True)
class Table(_Shown):
    """A truth table. `verdict` is `valid`, `satisfiable` or `unsatisfiable`.

    For one row it is `true`, `false` or `unknown`.
    """

    columns: list[str]
    """The variables, the subformulas, and last the whole."""
    rows: list[list[bool | None]]

    def _height(self) -> int:
        return 130 + 32 * len(self.rows)


@dataclass(frozen=True)
class Grade(_Shown):
    """The outcome of `grade`. It is true if `verdict` is `correct`, and not `wrong`, `unfinished` or `unreadable`."""

    mistakes: list[str]
    resolutions: int
    """How many steps are right resolutions."""

    def __bool__(self) -> bool:
        return self.verdict == "correct"


def _refuse_text_as_path(given: object) -> None:
    if isinstance(given, str) and not os.path.exists(given):
        raise FileNotFoundError(f"there is no file {given!r}; to pass the text itself, put it in a list")


def prove(goal: str, given: Formula | None = None, *, time_limit: float | None = None) -> Proved:
    """Prove a formula such as `"p | ~p"` or an entailment such as `"p -> q, p |= q"`, or find a counterexample."""
    _refuse_text_as_path(given)
    source = None if given is None else formula_source(given)
    shown, (_, model, names) = _native.prove(goal, source, (time_limit, 0, True))
    return Proved(*shown, by_name(model, names))


def table(formula: Formula, assign: Iterable[str] | Iterable[int] | None = None) -> Table:
    """Make the truth table of formulas such as `["p -> q"]`, or its one row for literals such as `["p", "~q"]`."""
    _refuse_text_as_path(formula)
    values = None if assign is None else [literal_or_name(item, "assign") for item in listed(assign, "assign")]
    shown, (columns, rows) = _native.table(formula_source(formula), values)
    return Table(*shown, columns, rows)


def grade(formula: Formula, proof: Proof) -> Grade:
    """Mark a resolution proof of `formula`, which is given as its lines, or as a text, Word or HTML file."""
    _refuse_text_as_path(formula)
    _refuse_text_as_path(proof)
    (verdict, faults, page), resolutions = _native.grade(formula_source(formula), proof_source(proof))
    return Grade(verdict, f"{faults}\n{verdict}".lstrip(), page, faults.splitlines(), resolutions)
