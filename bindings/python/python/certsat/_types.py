"""What the functions take."""

from collections.abc import Iterable
from os import PathLike
from typing import Literal, Union

Path = Union[str, PathLike[str]]
Clauses = Union[Path, bytes, Iterable[Iterable[int]]]
"""The path or the bytes of a DIMACS file, or clauses, such as a PySAT `CNF`."""
Formula = Union[Clauses, Iterable[str]]
"""The same, a file of named formulas, or a list of those, such as `["rain -> wet", "~wet"]`."""
Proof = Union[Path, bytes, Iterable[str]]
"""The path or the bytes of a file, or its lines."""
ProofFormat = Literal["drat", "lrat", "dsr", "lsr"]
