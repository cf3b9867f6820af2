"""The methods of PySAT's `Solver` that only some of its own solvers have, and that do not apply here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NoReturn

_POOLS = "certsat hides its own variables, so there is no pool to keep in step"
_SCORES = "certsat does not expose the scores of its variables"


class Unsupported:
    """Each of these raises NotImplementedError."""

    def attach_vpool(self, vpool: object = None) -> NoReturn:
        raise NotImplementedError(_POOLS)

    def sync_vars(self) -> NoReturn:
        raise NotImplementedError(_POOLS)

    def sync_vpool(self) -> NoReturn:
        raise NotImplementedError(_POOLS)

    def set_activities(self, activities: Mapping[int, float] | None = None) -> NoReturn:
        raise NotImplementedError(_SCORES)

    def get_activities(self, variables: Iterable[int] = ()) -> NoReturn:
        raise NotImplementedError(_SCORES)

    def apply_jw(self) -> NoReturn:
        raise NotImplementedError(_SCORES)

    def flip_bits(self, assumptions: Iterable[int] = (), preferences: object = None, budget: int = 100000) -> NoReturn:
        raise NotImplementedError("certsat runs its local search only as part of solving")
