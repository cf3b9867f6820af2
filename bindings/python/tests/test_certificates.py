"""The proofs of optima, counts and sessions."""

from fractions import Fraction
from pathlib import Path

import pytest

import certsat


def test_an_optimum_has_a_proof_with_whole_weights(tmp_path: Path) -> None:
    proof = tmp_path / "cover.pbp"
    assert certsat.maxsat([[1, 2], [1, 3], [2, 3]], [[-1], [-2], [-3]], proof=proof).cost == 2
    assert "conclusion BOUNDS 2 " in proof.read_text()
    with pytest.raises(ValueError, match="whole weights"):
        certsat.maxsat([], [[1]], [0.5], proof=proof)
    with pytest.raises(ValueError, match="formula:1: .*whole weights"):
        certsat.maxsat(b"0.5 1 0\n", proof=proof)


def test_a_count_has_a_proof_for_any_weights(tmp_path: Path) -> None:
    formula, proof = b"c 1 Root\nc 2 Big wheels\np cnf 3 2\n1 2 0\n-2 3 0\n", tmp_path / "count.cpog"
    assert certsat.count(formula, proof, project=["Root", "Big wheels"]).count == 3
    checked = certsat.check_count(formula, proof, project=[1, 2], weights={"Root": 0.25})
    assert checked and checked.count == Fraction(5, 4)
    refused = certsat.check_count(formula, proof)
    assert not refused and refused.count is None and "projection" in refused.message


def test_a_session_has_one_proof(tmp_path: Path) -> None:
    proof = tmp_path / "session.lidrup"
    with certsat.Solver(bootstrap_with=[[1, 2], [-1, 2]], session_proof=proof) as solver:
        assert not solver.solve([-2])
        assert certsat.check_session(proof).answers == [False]
        solver.add_clause([-2, 3])
        assert solver.solve()
    log = b"p inccnf\n1 2 0\n-1 2 0\na -2 0\n-2 3 0\na 0\n"
    assert certsat.check_session(proof, log).answers == [False, True]
    refused = certsat.check_session(proof, log.replace(b"-2 3", b"-2 -3"))
    assert not refused and "clause 3 of the log" in refused.message
