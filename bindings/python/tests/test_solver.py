"""The Python interface, against python-sat on the same calls."""

from __future__ import annotations

import doctest
import os
import random
import signal
import threading
from pathlib import Path

import pytest
from pysat.formula import CNF, CNFPlus
from pysat.solvers import Solver as PeerSolver

import certsat
from certsat import Solver

ALL_FOUR = [[1, 2], [-1, 2], [1, -2], [-1, -2]]


def random_clauses(rng: random.Random, count: int, variables: int, length: int = 3) -> list[list[int]]:
    return [[rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), length)] for _ in range(count)]


def endless() -> Solver:
    return Solver(bootstrap_with=random_clauses(random.Random(1), 10_000, 2000))


def test_the_example_in_the_docstring() -> None:
    assert tuple(doctest.testmod(certsat)) == (0, 2)


@pytest.mark.parametrize("seed", range(30))
def test_call_sequences_agree_with_pysat(seed: int) -> None:
    rng = random.Random(seed)
    clauses = random_clauses(rng, 120, 40)
    with Solver(name="cadical153", bootstrap_with=clauses) as ours, PeerSolver("m22", clauses) as peer:
        for _ in range(40):
            for clause in random_clauses(rng, rng.randrange(4), 42):
                clauses.append(clause)
                ours.add_clause(clause)
                peer.add_clause(clause)
            [assumptions] = random_clauses(rng, 1, 40, rng.randrange(6))
            assert ours.solve(assumptions=assumptions) is peer.solve(assumptions=assumptions) is ours.get_status()
            assert ours.nof_vars() == peer.nof_vars()
            model, core = ours.get_model(), ours.get_core()
            if model is None:
                assert peer.get_model() is None
                assert set(core or []) <= set(assumptions) and not peer.solve(assumptions=core or [])
            else:
                assert core is None and [abs(literal) for literal in model] == [abs(x) for x in peer.get_model()]
                assert peer.solve(assumptions=model + assumptions)
        assert ours.nof_clauses() == len(clauses)


def test_models_are_those_of_pysat() -> None:
    formula = CNF(from_clauses=random_clauses(random.Random(2), 20, 9))
    ours, peer = Solver(bootstrap_with=formula), PeerSolver("m22", formula)
    assert sorted(ours.enum_models([3])) == sorted(peer.enum_models([3])) != []


def test_an_answer_outlasts_a_new_clause() -> None:
    solver = Solver(bootstrap_with=[[1], [-2]])
    assert solver.get_model() is None
    assert solver.solve()
    assert solver.add_clause([-1], no_return=False) is False
    assert solver.get_model() == [1, -2]


def test_counting_constraints() -> None:
    formula = CNFPlus()
    formula.append([[1, 2, 3, 4], 2], is_atmost=True)
    solver = Solver(bootstrap_with=formula)
    solver.add_atleast([1, 2, 3, 4], 2)
    solver.add_exactly_one([1, 2])
    solver.add_weighted_sum([1, 3, 4], [5, 2, -1], most=4)
    assert sorted(solver.enum_models()) == [[-1, 2, -3, 4], [-1, 2, 3, -4], [1, -2, -3, 4]]


def test_proofs_and_models_pass_the_checker(tmp_path: Path) -> None:
    clauses = random_clauses(random.Random(3), 300, 50)
    solver = Solver(bootstrap_with=clauses, with_proof=True)
    assert solver.solve() is False
    proof = solver.get_proof()
    assert proof is not None and certsat.check(clauses, proof).satisfiable is False
    assert not certsat.check(clauses[:100], proof)
    assert certsat.check(b"p cnf 2 1\n1 2 0\n", [-1, 2]).satisfiable is True
    assert "falsifies clause 1" in certsat.check([[1, 2]], [-1, -2]).message

    solver = Solver(bootstrap_with=clauses[:150])
    for assumptions, satisfiable in ([], True), ([-literal for literal in clauses[0]], False):
        assert solver.solve(assumptions) is satisfiable and solver.get_proof() is None
        solver.export(tmp_path / "query.cnf", tmp_path / "certificate")
        assert certsat.check(tmp_path / "query.cnf", str(tmp_path / "certificate")).satisfiable is satisfiable


def test_budgets_and_interrupts() -> None:
    solver = endless()
    solver.conf_budget(50)
    assert solver.solve_limited() is None and solver.accum_stats()["conflicts"] >= 50
    solver.conf_budget(-1)
    # The timer's thread can only run if the GIL is free.
    threading.Timer(0.1, solver.interrupt).start()
    assert solver.solve_limited(expect_interrupt=True) is None
    solver.clear_interrupt()
    solver.append_formula(ALL_FOUR)
    assert solver.solve_limited([1]) is False


def test_ctrl_c_raises_and_leaves_the_solver_usable() -> None:
    solver = endless()
    # A job in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.solve([1, -1]) is False


def test_misuse_raises() -> None:
    solver = Solver()
    for clause in [1, 0], [2**31], [-(2**31)]:
        with pytest.raises(ValueError):
            solver.add_clause(clause)
    with pytest.raises(TypeError):
        solver.add_clause(["1"])  # type: ignore[list-item]
    assert (solver.nof_vars(), solver.nof_clauses()) == (0, 0)
    with pytest.raises(FileNotFoundError):
        certsat.check("no such file", b"")
    solver.delete()
    with pytest.raises(RuntimeError, match="deleted"):
        solver.solve()


def test_check_warns_and_expects() -> None:
    with pytest.warns(UserWarning, match="declare|header|deletion") as caught:
        assert certsat.check(b"p cnf 1 1\n1 0\n-1 0\n", ["d 5 0", "0"])
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert certsat.check([[1]], [1], expect="sat")
    assert "this is a model" in certsat.check([[1]], [1], expect="unsat").message
    with pytest.raises(ValueError, match="unsat"):
        certsat.check([[1]], [1], expect="maybe")  # type: ignore[arg-type]


def test_check_reads_witnesses_and_frat() -> None:
    assert "DSR" in certsat.check(ALL_FOUR, ["1 1 1 2 -2 0", "0"]).message
    originals = [f"o {number} {first} {second} 0" for number, (first, second) in enumerate(ALL_FOUR, start=1)]
    assert "FRAT" in certsat.check(ALL_FOUR, [*originals, "a 5 1 0", "a 6 0"]).message
