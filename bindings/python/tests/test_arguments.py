"""Arguments that Python would let through with another meaning than the caller's."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import pytest
from pysat.formula import CNF, CNFPlus

import certsat

EXAMPLES = Path(__file__).parents[3] / "examples/repack"
TOWN = (EXAMPLES / "Domain.csv", EXAMPLES / "Interference_Paired.csv")
CLAUSES = [[1, 2], [-1, 60]]

TAKERS_OF_NUMBERS: dict[str, Callable[[Any], object]] = {
    "add_clause": lambda given: certsat.Solver().add_clause(given),
    "bootstrap_with": lambda given: certsat.Solver(bootstrap_with=[given]),
    "add_atmost": lambda given: certsat.Solver().add_atmost(given, 1),
    "add_atleast": lambda given: certsat.Solver().add_atleast(given, 1),
    "add_exactly_one": lambda given: certsat.Solver().add_exactly_one(given),
    "add_xor_clause": lambda given: certsat.Solver().add_xor_clause(given),
    "add_weighted_sum": lambda given: certsat.Solver().add_weighted_sum(given, [1], most=1),
    "assumptions": lambda given: certsat.Solver().solve(given),
    "solve_limited": lambda given: certsat.Solver().solve_limited(given),
    "propagate": lambda given: certsat.Solver().propagate(given),
    "set_phases": lambda given: certsat.Solver().set_phases(given),
    "enum_models": lambda given: list(certsat.Solver().enum_models(given)),
    "projection": lambda given: list(certsat.Solver(bootstrap_with=CLAUSES).enum_models(projection=given)),
    "solve": lambda given: certsat.solve([[1], given]),
    "core": lambda given: certsat.core([[1], given]),
    "check": lambda given: certsat.check([[1], given], [1]),
    "trim": lambda given: certsat.trim([[1], given], ["0"]),
    "explain": lambda given: certsat.explain([[1], given]),
    "count": lambda given: certsat.count([[1], given]),
    "hard": lambda given: certsat.maxsat([given], []),
    "soft": lambda given: certsat.maxsat([], [given]),
    "project": lambda given: certsat.count(CLAUSES, project=given),
    "fits": lambda given: certsat.Repacker(*TOWN).fits(given),
}


@pytest.mark.parametrize("taker", TAKERS_OF_NUMBERS)
def test_only_integers_are_literals_and_ids(taker: str) -> None:
    for given in {1: False}, "1", "", b"1", bytearray(b"1"), [True], [1.0]:
        with pytest.raises(TypeError):
            TAKERS_OF_NUMBERS[taker](given)


REFUSED: list[tuple[Callable[..., object], tuple[Any, ...], dict[str, Any], str]] = [
    (certsat.Solver, (CLAUSES,), {}, "bootstrap_with"),
    (certsat.Solver, ("f.cnf",), {}, "no solver's name"),
    (certsat.Solver, (), {"bootstrap_with": {(1, 2): 5}}, "mapping"),
    (certsat.Solver().add_atmost, ([1, 2], 3, {1: 5, 2: 7}), {}, "mapping"),
    (certsat.Solver().add_atmost, ({1, 2}, 3, [5, 1]), {}, "set"),
    (certsat.Solver().add_atmost, ([1, 2], True), {}, "integer"),
    (certsat.Solver().add_weighted_sum, ([1, 2], b"12", 1), {}, "bytes"),
    (certsat.Solver().add_xor_clause, ([1, 2], "0"), {}, "True or False"),
    (certsat.solve, ({"rain": False},), {}, "mapping"),
    (certsat.solve, (CNFPlus(from_string="p cnf+ 2 1\n1 2 <= 1\n"),), {}, "cardinality"),
    (certsat.maxsat, ([], {(1,): 5, (-1,): 2}), {}, "mapping"),
    (certsat.maxsat, ([], [[1], [-1]], {1: 5, 2: 2}), {}, "mapping"),
    (certsat.maxsat, ([], [[1], [-1]], {5, 2}), {}, "set"),
    (certsat.maxsat, ([], [[1], [-1]], "52"), {}, "str"),
    (certsat.maxsat, ([], {(1,), (-1,)}, [5, 2]), {}, "set"),
    (certsat.count, (CLAUSES,), {"project": [1, 0]}, "no literal"),
    (certsat.count, (["a | b"],), {"project": [""]}, "no literal"),
    (certsat.count, (CLAUSES,), {"weights": {True: 0.5}}, "integer"),
    (certsat.explain, (["a | b"], "dpll"), {"decide": {"a": False}}, "mapping"),
    (certsat.explain, (CLAUSES, "dpll"), {"decide": b"1"}, "bytes"),
    (certsat.check, ([[1]], {1: False}), {}, "mapping"),
    (certsat.check, ([[1]], [True]), {}, "integer"),
    (certsat.check, ([[1]], [1.0]), {}, "integer"),
    (certsat.check, ([[1]], [1, 0]), {}, "no literal"),
    (certsat.trim, ([[1], [-1]], [[]]), {}, "line of a proof"),
    (certsat.trim, ([[1], [-1]], [b"0"]), {}, "line of a proof"),
    (certsat.Repacker, (*TOWN, b"14"), {}, "bytes"),
    (certsat.Repacker, (*TOWN, {101: [14]}), {}, "mapping"),
]


@pytest.mark.parametrize(("function", "arguments", "keywords", "reason"), REFUSED)
def test_another_reading_is_refused(
    function: Callable[..., object], arguments: tuple[Any, ...], keywords: dict[str, Any], reason: str
) -> None:
    with pytest.raises((TypeError, ValueError), match=reason):
        function(*arguments, **keywords)


def test_channels_for_each_station_are_not_dropped() -> None:
    repacker, domains = certsat.Repacker(*TOWN), {101: [14], 102: [14]}
    assert repacker.fits(domains).blocking == [101, 102]
    assert repacker.fits({101: range(14, 16), 102: [14]}).plan == {101: 15, 102: 14}
    with pytest.raises(TypeError, match=r"single channels: pass list\(mapping\)"):
        repacker.fits({101: 14})
    assert repacker.fits(list(domains)) and repacker.fits(domains.keys())


def test_collections_with_one_reading_are_taken() -> None:
    assert certsat.solve(iter([(1,), {-1, 2}, range(-2, 0), iter([3])])).satisfiable is False
    formula = CNF(from_clauses=[[1]])
    formula.nv = 3
    assert certsat.count(formula).count == 4
    model: Any = bytearray(b"s SATISFIABLE\nv 1 0\n")
    assert certsat.check([[1]], model)
    assert certsat.explain(["a | b"], "dpll", decide="~a b").values == {"a": False, "b": True}


def test_a_generator_may_reuse_its_list() -> None:
    def opposed_units() -> Iterator[list[int]]:
        clause = [1]
        yield clause
        clause[0] = -1
        yield clause

    assert certsat.solve(opposed_units()).satisfiable is False
    assert certsat.Solver(bootstrap_with=opposed_units()).solve() is False
    assert certsat.maxsat([], opposed_units(), [2, 3]).cost == 2


def test_a_name_means_its_own_variable() -> None:
    assert certsat.count(['"a b" | a | b'], project=["a b"]).count == 2
    assert certsat.count(["a | ~a", '"1"'], weights={"1": 0.25}).count == Fraction(1, 2)
