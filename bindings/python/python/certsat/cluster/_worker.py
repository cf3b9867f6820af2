"""What runs on the workers. They read and write no file."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from distributed import WorkerPlugin, get_worker

from .. import _native
from ._folder import Cube


class FormulaPlugin(WorkerPlugin):
    """Dask sends a plugin once to each worker, including those that join or restart later."""

    formula: _native.Splittable

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.content = name, content

    def setup(self, worker: Any) -> None:
        self.formula = _native.Splittable("formula", self.content, False, True)

    def teardown(self, worker: Any) -> None:
        """Dask cannot end a task that has begun, so this does."""
        self.formula.stop()


@dataclass(frozen=True)
class Task:
    cube: Cube
    conflicts: int | None
    """The budget; 0 to split without trying."""
    pieces: int
    seed: int
    stored_proof: bytes | None
    """From an earlier run. It counts only if the kernel accepts it again."""


@dataclass
class Result:
    """A cube is refuted if it has neither a model nor pieces."""

    conflicts: int = 0
    model: list[int] | None = None
    proof: bytes | None = None
    pieces: list[Cube] = field(default_factory=list)


def attack(plugin_name: str, task: Task) -> Result:
    plugin = get_worker().plugins[plugin_name]
    assert isinstance(plugin, FormulaPlugin)
    formula, result = plugin.formula, Result()
    if task.stored_proof is not None and formula.is_refuted_by(task.cube, task.stored_proof):
        return result
    if task.conflicts != 0:
        result = Result(*formula.solve(task.cube, task.conflicts, task.seed))
    if result.model is None and result.proof is None:
        result.pieces = [tuple(piece) for piece in formula.split(task.cube, task.pieces)]
    return result
