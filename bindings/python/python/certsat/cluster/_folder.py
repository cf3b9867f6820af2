"""The work folder, which is both the state of a run and its certificate. Only the driver touches it.

A cube is finished exactly if its proof is there. The manifest has a cube before its proof is stored, and every file
appears whole, so a crash at any point loses no finished cube.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from .. import _native

FORMAT = "certsat-cubes"
VERSION = "1"
MANIFEST = "manifest.txt"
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
        self.digest, self.variables, self.clauses = formula.identity()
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
        file, self.rounds = self.path / MANIFEST, {}
        lines = enumerate(file.read_text("utf-8-sig", "replace").splitlines(), start=1)
        content = [(number, line.split()) for number, line in lines if line.strip() and not line.startswith("#")]
        heading = [words for _, words in content[:2]]
        if heading[:1] != [[FORMAT, VERSION]]:
            raise Trouble(f"{file}:1: expected `{FORMAT} {VERSION}`, which is the only version known")
        if heading[1:] != [["formula", self.digest]]:
            raise Trouble(f"{self.path}: this folder belongs to another formula")
        for number, words in content[2:]:
            try:
                self._load_line(words)
            except ValueError:
                raise Trouble(f"{file}:{number}: expected `cube FILE ROUND LITERALS 0` or `model FILE`") from None
        fault = _native.Splittable.fault_in_cover(list(self.rounds))
        if fault is not None:
            raise Trouble(f"{file}: {fault}")

    def _load_line(self, words: list[str]) -> None:
        """The names of the files are not read, since each follows from its cube."""
        if words == ["model", MODEL]:
            self.has_model = True
            return
        splits, *literals, end = map(int, words[2:])
        if (words[0], end) != ("cube", 0) or not all(0 < abs(literal) <= self.variables for literal in literals):
            raise ValueError
        self.rounds[tuple(literals)] = splits

    def save(self) -> None:
        lines = [f"{FORMAT} {VERSION}", f"formula {self.digest}", *([f"model {MODEL}"] if self.has_model else [])]
        for cube in sorted(self.rounds):
            lines.append(" ".join(map(str, ("cube", proof_name(cube), self.rounds[cube], *cube, 0))))
        self._write(MANIFEST, "".join(f"{line}\n" for line in lines).encode())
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
