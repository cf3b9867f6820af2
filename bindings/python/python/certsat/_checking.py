"""The checker, for any solver's certificate."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Literal

from . import _native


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


def check(
    formula: str | PathLike[str] | bytes | Iterable[Iterable[int]],
    certificate: str | PathLike[str] | bytes | Iterable[int] | Iterable[str],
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
            certificate = "".join(f"{line}\n" for line in items).encode()
        else:
            certificate = f"s SATISFIABLE\nv {' '.join(map(str, items))} 0\n".encode()
    satisfiable, message = _native.check(formula, certificate, expect)
    return Report(satisfiable is not None, satisfiable, message)
