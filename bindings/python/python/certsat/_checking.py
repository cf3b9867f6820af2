"""The checker and the trimmer, for any solver's certificate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Literal

from . import _native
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


def proof_source(proof: Proof) -> Path | bytes:
    return proof if isinstance(proof, (str, bytes, PathLike)) else "".join(f"{line}\n" for line in proof).encode()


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
    if not isinstance(certificate, (str, bytes, PathLike)):
        items = list(certificate)
        if items and all(isinstance(item, str) for item in items):
            certificate = proof_source(map(str, items))
        else:
            certificate = f"s SATISFIABLE\nv {' '.join(map(str, items))} 0\n".encode()
    satisfiable, message = _native.check(formula, certificate, expect)
    return Report(satisfiable is not None, satisfiable, message)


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
    (satisfiable, message), lemmas, core = _native.trim(formula, proof_source(proof), request)
    return Trimmed(satisfiable is not None, satisfiable, message, lemmas, core)
