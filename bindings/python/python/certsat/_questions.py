"""One question to one formula. Each function releases the GIL, stops at Ctrl-C, and warns of oddities in a file."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Protocol, Union

from . import _native
from ._arguments import FILE_TYPES, clause_list, formula_source, listed, literal_or_name, ordered, require_order
from ._numbers import plain
from ._types import Clauses, Formula, Path, ProofFormat

Weight = Union[int, float, Fraction, Decimal]
Weights = Union[Mapping[int, Weight], Mapping[str, Weight]]
Variables = Union[Iterable[int], Iterable[str]]


class WeightedClauses(Protocol):
    """What is needed of a PySAT `WCNF`."""

    hard: Any
    soft: Any
    wght: Any


@dataclass(frozen=True)
class Solution:
    """The outcome of `solve`. It is true exactly if there is a model."""

    satisfiable: bool | None
    """None if a limit was reached."""
    model: list[int] | None
    """The true literal of each variable, from 1 on. Past 2^26 variables, only of those that occur."""
    values: dict[str, bool] | None
    """The model by name, if the formula has names."""
    checked: bool
    conflicts: int

    def __bool__(self) -> bool:
        return self.satisfiable is True


@dataclass(frozen=True)
class Core:
    """The outcome of `core`. It is true exactly if there is a core."""

    satisfiable: bool | None
    """None if the time ran out before either was known."""
    positions: list[int]
    """Of the core's clauses in the formula, from 0."""
    clauses: list[list[int]]
    minimal: bool
    """Whether each of them is known to be needed."""

    def __bool__(self) -> bool:
        return self.satisfiable is False


@dataclass(frozen=True)
class Optimum:
    """The outcome of `maxsat`. It is true exactly if the model is known to be the best."""

    satisfiable: bool | None
    """Whether the hard clauses have a model; None if the time ran out before that was known."""
    model: list[int] | None
    """The best one so far."""
    cost: int | Fraction | None
    lower_bound: int | Fraction | None

    def __bool__(self) -> bool:
        return self.cost is not None and self.cost == self.lower_bound


@dataclass(frozen=True)
class Count:
    """The outcome of `count`. It is true exactly if there is a model; with weights, the count may be 0 even so."""

    satisfiable: bool
    count: int | Fraction
    """It prints at any length, though Python limits other numbers to 4,300 digits."""

    def __bool__(self) -> bool:
        return self.satisfiable


def by_name(model: list[int] | None, names: list[str] | None) -> dict[str, bool] | None:
    return None if model is None or names is None else {names[abs(literal) - 1]: literal > 0 for literal in model}


def _exact(weight: Weight) -> Fraction:
    """A float means the decimal that it prints as."""
    return Fraction(str(weight)) if isinstance(weight, float) else Fraction(weight)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solve(
    formula: Formula,
    proof: Path | None = None,
    *,
    threads: int | Literal["auto"] = 1,
    proof_format: ProofFormat | None = None,
    binary: bool = True,
    resolution_only: bool = False,
    conflicts: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    check: bool = True,
) -> Solution:
    """Decide a formula, as `certsat solve` does. That can use more techniques than a `Solver`, which must stay open.

    The file `proof` appears only if the formula is refuted. It is DRAT, unless its name or `proof_format` says
    otherwise, and compressed if its name says so.
    """
    count = _usable_cores() if threads == "auto" else threads
    if not isinstance(count, int) or not 1 <= count <= 1024:
        raise ValueError('threads must be from 1 to 1024, or "auto"')
    request = None if proof is None else (proof, proof_format, binary)
    (satisfiable, model, names), checked, spent = _native.solve(
        formula_source(formula), request, count, conflicts, resolution_only, (time_limit, seed, check)
    )
    return Solution(satisfiable, model, by_name(model, names), checked, spent)


def core(
    formula: Clauses, *, minimal: bool = False, time_limit: float | None = None, seed: int = 0, check: bool = True
) -> Core:
    """The clauses that one refutation uses. With `minimal`, go on until none can be left out, or the time is up."""
    satisfiable, entries, is_minimal = _native.core(formula_source(formula), minimal, (time_limit, seed, check))
    return Core(satisfiable, [position for position, _ in entries], [clause for _, clause in entries], is_minimal)


def maxsat(
    problem: Path | bytes | WeightedClauses | Iterable[Iterable[int]],
    soft: Iterable[Iterable[int]] | None = None,
    weights: Iterable[Weight] | None = None,
    *,
    proof: Path | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    check: bool = True,
) -> Optimum:
    """A model of the hard clauses whose false soft clauses weigh least.

    `problem` is the path or the bytes of a WCNF file, a PySAT `WCNF`, or the hard clauses. In the last case `soft` has
    the others, which weigh 1 each unless there are `weights`.

    The file `proof` gets a VeriPB proof of the optimum, or of the bounds that were reached. For clauses, it is about
    the WCNF file of 2022 that lists the hard ones first. It needs whole weights.
    """
    given: Any = problem
    is_file, scale = isinstance(problem, FILE_TYPES), 1
    if (is_file or hasattr(problem, "wght")) != (soft is None) or soft is None and weights is not None:
        raise TypeError("maxsat takes a file, a WCNF, or hard clauses and soft ones")
    if getattr(problem, "atms", None) or getattr(problem, "atmosts", None):
        raise ValueError("maxsat takes no cardinality constraints; RC2 does, after certsat.pysat.register()")
    if not is_file:
        hard, soft, weights = (given.hard, given.soft, given.wght) if soft is None else (given, soft, weights)
        clauses = clause_list(soft, "the soft clauses")
        if weights is None:
            exact = [Fraction(1)] * len(clauses)
        else:
            require_order(soft, "soft clauses with weights")
            exact = [_exact(weight) for weight in ordered(weights, "the weights")]
        scale = math.lcm(*(weight.denominator for weight in exact))
        if proof is not None and scale > 1:
            raise ValueError("a VeriPB proof has whole weights only")
        whole = [int(weight * scale) for weight in exact]
        if len(whole) != len(clauses) or not all(0 <= weight < 2**63 for weight in whole):
            raise ValueError("each soft clause needs one weight, from 0 to 2^63 - 1 in their common unit")
        given = (clause_list(hard, "the hard clauses"), list(zip(clauses, whole)), getattr(problem, "nv", 0))
    satisfiable, best = _native.maxsat(given, proof, (time_limit, seed, check))
    if best is None:
        return Optimum(satisfiable, None, None, None)
    model, cost, lower_bound = best
    return Optimum(satisfiable, model, plain(Fraction(cost) / scale), plain(Fraction(lower_bound) / scale))


def counting_task(
    weights: Weights | None, project: Variables | None, memory_limit: int
) -> tuple[list[tuple[int | str, str]], list[int | str] | None, int]:
    weighed = [(literal_or_name(key, "weights"), str(plain(_exact(value)))) for key, value in (weights or {}).items()]
    shown = None if project is None else [literal_or_name(item, "project") for item in listed(project, "project")]
    return weighed, shown, memory_limit


def from_hexadecimal(above: str, below: str) -> int | Fraction:
    return plain(Fraction(int(above, 16), int(below, 16)))


def count(
    formula: Formula,
    proof: Path | None = None,
    *,
    weights: Weights | None = None,
    project: Variables | None = None,
    time_limit: float | None = None,
    memory_limit: int = 4096,
    seed: int = 0,
    check: bool = True,
) -> Count:
    """The exact number of models, over the variables up to the largest, or over those in `project`.

    With `weights` for literals, such as `{"rain": 0.2}` or `{-3: Fraction(1, 4)}`, a model counts as the product of its
    literals' weights. A weight must lie between 0 and 1, and the negation weighs 1 less that, unless the negation's
    weight is given too. A file's comments may ask for both as well. It raises TimeoutError at the time limit, and
    ValueError past `memory_limit`, which is in MiB.

    The file `proof` gets a CPOG proof, or SCPOG for a projection, which `check_count` verifies.
    """
    task, effort = counting_task(weights, project, memory_limit), (time_limit, seed, check)
    satisfiable, above, below = _native.count(formula_source(formula), proof, task, effort)
    return Count(satisfiable, from_hexadecimal(above, below))
