"""An answer with its reasoning, step by step."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._arguments import formula_source, listed, literal_or_name, proof_source
from ._notebook import framed
from ._questions import by_name
from ._types import Formula, Proof


@dataclass(frozen=True)
class Explanation:
    """The outcome of `explain`. It prints as text, and a notebook shows it as a page with figures."""

    satisfiable: bool | None
    """None if the method gave up."""
    values: dict[str, bool] | None
    """The model. DIMACS variable 5 is `x5`."""
    title: str
    conclusion: str
    """The answer, and what was checked."""
    _reasoning: _native.Reasoning = field(repr=False, compare=False)

    def render(self, format: Literal["text", "html", "dot", "latex", "latex-tree"] = "text") -> str:
        """The whole explanation as a document."""
        return self._reasoning.render(format)

    def __str__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        return framed(self.render("html"))


def explain(
    formula: Formula,
    method: str | None = None,
    *,
    proof: Proof | None = None,
    decide: Iterable[str] | Iterable[int] = (),
    once: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Explanation:
    """Show a short refutation or a model, the work of a `method` of `certsat explain`, or the steps of a `proof`.

    `decide` has the order of the decisions of dpll and cdcl, or the first variables that dp eliminates. With `once`,
    cdcl does not make a decision again after a backjump.
    """
    source = None if proof is None else proof_source(proof)
    if isinstance(decide, str):
        decide = [decide] if decide else []
    decisions = [literal_or_name(item, "decide") for item in listed(decide, "decide")]
    reasoning = _native.Reasoning(formula_source(formula), method, source, (decisions, once), (time_limit, seed, True))
    (satisfiable, model, names), title, conclusion = reasoning.summary()
    return Explanation(satisfiable, by_name(model, names), title, conclusion, reasoning)
