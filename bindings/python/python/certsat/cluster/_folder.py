"""The work folder, which is both the state of a run and its certificate. Only the driver touches it.

A cube is finished exactly if its proof is there. The manifest has a cube before its proof is stored, and every file
appears whole, so a crash at any point loses no finished cube.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .. import _native

FORMAT = "certsat-cubes"
VERSION = 1
MANIFEST = "manifest.json"
MODEL = "model.txt"
PROOFS = "proofs"
UNFINISHED = ".certsat.part"

Cube = tuple[int, ...]


class Trouble(Exception):
    """Ends the command with a message and exit status 2."""


def proof_name(cube: Cube) -> str:
    digest = hashlib.sha256(" ".join(map(str, cube)).encode()).hexdigest()
    return f"{PROOFS}/{digest[:2]}/{digest[2:24]}.lrat.zst"


class Folder:
    def __init__(self, path: Path, formula: _native.Splittable) -> None:
        self.path = path
        digest, self.variables, clauses = formula.identity()
        self.identity = {"sha256": digest, "variables": self.variables, "clauses": clauses}
        self.rounds: dict[Cube, int] = {(): 0}
        """The leaves of the split tree, each with the number of splits that led to it."""
        self.has_model = False
        self._unsaved: set[Cube] = set()
        path.mkdir(parents=True, exist_ok=True)
        self._lock()
        if (path / MANIFEST).exists():
            self._load()
        elif any(entry.name != UNFINISHED for entry in path.iterdir()):
            raise Trouble(f"{path}: this folder is not empty, and has no {MANIFEST}")
        else:
            self.save()

    def _lock(self) -> None:
        """The lock goes with the process, however that ends. Some network file systems have none."""
        if sys.platform != "win32":
            import fcntl

            self._handle = os.open(self.path, os.O_RDONLY)
            try:
                fcntl.flock(self._handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise Trouble(f"{self.path}: another run is using this folder") from None
            except OSError:
                pass

    def close(self) -> None:
        if sys.platform != "win32":
            os.close(self._handle)

    def _load(self) -> None:
        file = self.path / MANIFEST
        try:
            stored = json.loads(file.read_bytes())
            if (stored["format"], stored["version"]) != (FORMAT, VERSION):
                raise Trouble(f"{file}: only version {VERSION} of {FORMAT} is known")
            if stored["formula"]["sha256"] != self.identity["sha256"]:
                raise Trouble(f"{self.path}: this folder belongs to another formula")
            self.rounds = {tuple(cube["literals"]): int(cube.get("round", 1)) for cube in stored["cubes"]}
            self.has_model = stored.get("model") is not None
            fault = _native.Splittable.fault_in_cover(list(self.rounds))
        except json.JSONDecodeError as error:
            raise Trouble(f"{file}:{error.lineno}: the manifest is damaged: {error.msg}") from None
        except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError) as error:
            raise Trouble(f"{file}: the manifest is damaged: {error!r}") from None
        if fault is not None:
            raise Trouble(f"{file}: {fault}")

    def save(self) -> None:
        """One cube to a line, in the order of the tree."""
        head: dict[str, Any] = {"format": FORMAT, "version": VERSION, "formula": self.identity}
        head["model"] = MODEL if self.has_model else None
        leaves = (
            json.dumps({"literals": cube, "round": self.rounds[cube], "proof": proof_name(cube)})
            for cube in sorted(self.rounds)
        )
        self._write(MANIFEST, (json.dumps(head)[:-1] + ', "cubes": [\n' + ",\n".join(leaves) + "\n]}\n").encode())
        self._unsaved.clear()

    def split(self, cube: Cube, pieces: Iterable[Cube]) -> None:
        """The manifest is rewritten only once a piece is finished, so that many splits share one write."""
        next_round = self.rounds.pop(cube) + 1
        self.discard_proof(cube)
        for piece in pieces:
            self.rounds[piece] = next_round
            self._unsaved.add(piece)

    def store_proof(self, cube: Cube, proof: bytes) -> None:
        if cube in self._unsaved:
            self.save()
        self._write(proof_name(cube), proof)

    def stored_proof(self, cube: Cube) -> bytes | None:
        file = self.path / proof_name(cube)
        return file.read_bytes() if file.is_file() else None

    def discard_proof(self, cube: Cube) -> None:
        (self.path / proof_name(cube)).unlink(missing_ok=True)

    def store_model(self, answer: str) -> None:
        self._write(MODEL, answer.encode())
        self.has_model = True
        self.save()

    def stored_model(self) -> list[int] | None:
        """Takes the claim of a model back, until it is stored again."""
        had_model, self.has_model = self.has_model, False
        with contextlib.suppress(OSError, ValueError):
            if had_model:
                words = (self.path / MODEL).read_text().split()
                return [int(word) for word in words if word not in ("s", "SATISFIABLE", "v", "0")]
        return None

    def _write(self, name: str, content: bytes) -> None:
        unfinished, target = self.path / UNFINISHED, self.path / name
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            unfinished.unlink(missing_ok=True)
            with unfinished.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            unfinished.replace(target)
        except OSError as error:
            unfinished.unlink(missing_ok=True)
            raise Trouble(f"{target}: cannot write: {error.strerror}") from None
