"""The driver: it keeps the workers fed, and stores what comes back. Dask decides what runs where."""

from __future__ import annotations

import contextlib
import hashlib
import logging
import queue
import socket
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

import dask
from distributed import Client, Future, KilledWorker, LocalCluster

from .. import _native
from ._folder import Cube, Folder, Trouble
from ._worker import FormulaPlugin, Result, Task, attack

CUBES_PER_THREAD = 32
PIECES = 8
FIRST_TRY_CONFLICTS = 10_000
MAX_DOUBLINGS = 30
TASKS_PER_THREAD = 4
"""Enough to hide the time for a round trip. Only this many results are ever waiting."""
MAX_RESENT_BYTES = 32 << 20
POLL_SECONDS = 0.1
CENSUS_SECONDS = 2.0


@dataclass(frozen=True)
class Settings:
    cubes: int | None
    cube_conflicts: int
    seed: int


@dataclass
class Tally:
    refuted: int = 0
    resumed: int = 0
    splits: int = 0
    conflicts: int = 0
    proof_bytes: int = 0
    threads: int = 0


@contextlib.contextmanager
def connection(address: str | None, workers: int | None) -> Iterator[Client]:
    """Without an address, a cluster of processes that listens on loopback alone."""
    with contextlib.ExitStack() as stack:
        target: Any = address
        if address is None:
            # Sampling the workers' stacks costs time and memory, and there is no dashboard to show it.
            stack.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
            loopback = "127.0.0.1"
            target = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host=loopback,
                dashboard_address=f"{loopback}:0",
                worker_dashboard_address=f"{loopback}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
                # Ctrl-C reaches every process of the terminal. The driver ends the workers in good order.
                preload=["import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"],
            )
            stack.enter_context(target)
        try:
            client = stack.enter_context(Client(target))
        except (OSError, TypeError, ValueError) as error:
            raise Trouble(f"{address}: cannot reach the scheduler: {error}") from None
        yield client


class Driver:
    def __init__(self, client: Client, folder: Folder, settings: Settings, tally: Tally) -> None:
        self.client, self.folder, self.settings, self.tally = client, folder, settings, tally
        # A resumed run has the same name, and so replaces what a killed one left on the workers.
        place = f"{socket.gethostname()} {folder.path.resolve()} {folder.digest}"
        self.name = "certsat-" + hashlib.sha256(place.encode(errors="replace")).hexdigest()[:16]
        self.waiting = deque(sorted(folder.rounds))
        self.unsplittable: set[Cube] = set()
        self.running: dict[Future[Result], Task] = {}
        self.finished: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
        self.resent_bytes = 0

    def run(self, content: bytes, goes_on: Callable[[], bool]) -> list[int] | bool:
        """A model, True if every cube is refuted, or False once `goes_on` says to stop."""
        try:
            self.client.register_plugin(FormulaPlugin(self.name, content))
        except (AttributeError, ImportError) as error:
            raise Trouble(f"the scheduler and every worker need this version of certsat: {error}") from None
        return self._work(goes_on)

    def close(self) -> None:
        """Frees the workers, if they can still be reached."""
        if self.client.status == "running":
            with contextlib.suppress(Exception):
                self.client.cancel(list(self.running))
                self.client.unregister_worker_plugin(self.name)

    def _work(self, goes_on: Callable[[], bool]) -> list[int] | bool:
        next_census = 0.0
        while self.waiting or self.running:
            if not goes_on():
                return False
            if self.client.status != "running":
                raise CancelledError
            if time.monotonic() > next_census:
                self.tally.threads = sum(self.client.nthreads().values())
                next_census = time.monotonic() + CENSUS_SECONDS
            window = TASKS_PER_THREAD * self.tally.threads
            while self.waiting and len(self.running) < window and self.resent_bytes < MAX_RESENT_BYTES:
                self._submit(self.waiting.popleft())
            with contextlib.suppress(queue.Empty):
                model = self._collect(self.finished.get(timeout=POLL_SECONDS))
                if model is not None:
                    return model
        fault = _native.Splittable.fault_in_cover(list(self.folder.rounds))
        if fault is not None:
            raise _native.SelfCheckError(f"the self-check failed: {fault}")
        return True

    def _submit(self, cube: Cube) -> None:
        """A piece gets twice the budget of its parent, so that a formula which splits badly is solved in the end."""
        settings, splits = self.settings, self.folder.rounds[cube]
        conflicts, pieces = settings.cube_conflicts << min(max(splits - 1, 0), MAX_DOUBLINGS), PIECES
        if splits == 0 and settings.cubes is None:
            conflicts, pieces = min(conflicts, FIRST_TRY_CONFLICTS), CUBES_PER_THREAD * self.tally.threads
        elif splits == 0 and settings.cubes is not None:
            conflicts, pieces = 0, settings.cubes
        budget = None if cube in self.unsplittable else conflicts
        task = Task(cube, budget, pieces, settings.seed, self.folder.stored_proof(cube))
        future = self.client.submit(attack, self.name, task, key=f"cube-{uuid.uuid4().hex}")
        self.running[future] = task
        self.resent_bytes += len(task.stored_proof or b"")
        future.add_done_callback(self.finished.put)

    def _collect(self, future: Future[Result]) -> list[int] | None:
        task, tally = self.running.pop(future), self.tally
        self.resent_bytes -= len(task.stored_proof or b"")
        try:
            result = future.result()
        except KilledWorker:
            advice = "if they run out of memory, a lower --cube-conflicts helps"
            raise Trouble(f"the cube {list(task.cube)} has lost several workers\n  {advice}") from None
        finally:
            future.release()
        tally.conflicts += result.conflicts
        if result.pieces == [task.cube]:
            self.unsplittable.add(task.cube)
        elif result.pieces:
            self.folder.split(task.cube, result.pieces)
            tally.splits += 1
        elif result.model is None:
            if result.proof is not None:
                self.folder.store_proof(task.cube, result.proof)
            tally.refuted += 1
            tally.resumed += result.proof is None
            tally.proof_bytes += len(result.proof or task.stored_proof or b"")
        self.waiting.extendleft(reversed(result.pieces))
        return result.model
