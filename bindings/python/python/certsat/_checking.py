"""The checker and the trimmer, for any solver's certificate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from . import _native
from ._arguments import FILE_TYPES, formula_source, listed, literal, proof_source
from ._questions import Variables, Weights, counting_task, from_hexadecimal
from ._types import Clauses, Path, Proof, ProofFormat


@dataclass(frozen=True)
class Report:
    """The outcome of `check`. It is true exactly if the certificate was verified."""

    verified: bool
    satisfiable: bool | None
    """What the certificate shows; None if it was rejected."""
    message: str
    """What was checked, or the place and cause of the rejection."""

    def __bool__(self) -> bool:
        return self.verified


@dataclass(frozen=True)
class Trimmed(Report):
    """The outcome of `trim`."""

    lemmas: int
    """How many are left."""
    core: list[int]
    """The positions of the formula's clauses that they use, from 0."""


@dataclass(frozen=True)
class CheckedCount(Report):
    """The outcome of `check_count`."""

    count: int | Fraction | None
    """None if the proof was rejected."""


@dataclass(frozen=True)
class CheckedSession(Report):
    """The outcome of `check_session`. The session is satisfiable if any query is."""

    answers: list[bool | None]
    """For each query, whether it has a model; None where the solver gave up."""


def check(
    formula: Clauses,
    certificate: Proof | Iterable[int],
    *,
    expect: Literal["sat", "unsat"] | None = None,
) -> Report:
    """Verify a model, or a DRAT, LRAT, FRAT, PR or SR proof.

    `formula` is the path or the bytes of a DIMACS file, or clauses. `certificate` is the path or the bytes of a file,
    the folder of a cluster run, the literals of a model, or the lines of a proof. A formula that cannot be read raises
    OSError or ValueError, and an oddity in either file is a UserWarning.

    `expect` rejects a certificate of the other answer. It is "unsat" by default if the file is named like a proof.
    """
    if not isinstance(certificate, FILE_TYPES):
        items: list[Any] = listed(certificate, "a certificate")
        is_proof = isinstance(items[0], str) if items else expect == "unsat"
        if is_proof:
            certificate = proof_source(items)
        else:
            model = [literal(item, "a model") for item in items]
            certificate = f"s SATISFIABLE\nv {' '.join(map(str, model))} 0\n".encode()
    satisfiable, message = _native.check(formula_source(formula), certificate, expect)
    return Report(satisfiable is not None, satisfiable, message)


def check_count(
    formula: Clauses,
    proof: Proof,
    *,
    weights: Weights | None = None,
    project: Variables | None = None,
    memory_limit: int = 4096,
) -> CheckedCount:
    """Verify a CPOG or SCPOG proof, and give the count that it shows. The other arguments are as for `count`."""
    task = counting_task(weights, project, memory_limit)
    counted, message = _native.check_count(formula_source(formula), proof_source(proof), task)
    if counted is None:
        return CheckedCount(False, None, message, None)
    return CheckedCount(True, counted[0], message, from_hexadecimal(counted[1], counted[2]))


def check_session(proof: Proof, log: Path | bytes | None = None) -> CheckedSession:
    """Verify the LIDRUP or IDRUP proof of an incremental session, against its iCNF `log` if that is given."""
    answers, message = _native.check_session(log, proof_source(proof))
    return CheckedSession(answers is not None, None if answers is None else True in answers, message, answers or [])


def trim(
    formula: Clauses,
    proof: Proof,
    output: Path | None = None,
    *,
    output_format: ProofFormat | Literal["tracecheck"] | None = None,
    binary: bool = True,
) -> Trimmed:
    """Verify a proof, and keep only what it needs.

    The file `output` appears only if the proof is verified. It is LRAT, unless its name or `output_format` says
    otherwise.
    """
    request = None if output is None else (output, output_format, binary)
    (satisfiable, message), lemmas, core = _native.trim(formula_source(formula), proof_source(proof), request)
    return Trimmed(satisfiable is not None, satisfiable, message, lemmas, core)
