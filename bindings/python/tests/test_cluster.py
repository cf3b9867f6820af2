"""certsat-cluster, with a real scheduler and worker processes on loopback."""

from __future__ import annotations

import json
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from distributed import Client, LocalCluster

import certsat

PATIENCE_SECONDS = 120


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as connected,
    ):
        yield connected


class Run:
    """A random formula, and the commands on it."""

    def __init__(self, folder: Path, client: Client | None, variables: int, ratio: float = 4.8) -> None:
        rng, self.formula, self.work = random.Random(1), folder / "f.cnf", folder / "work"
        clauses = [
            [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), 3)] for _ in range(int(variables * ratio))
        ]
        self.formula.write_text(
            f"p cnf {variables} {len(clauses)}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)
        )
        place = ["--workers", "2"] if client is None else ["--scheduler", client.scheduler_info()["address"]]
        self.command = [sys.executable, "-m", "certsat.cluster", str(self.formula), "--work", str(self.work), *place]

    def start(self, *flags: str) -> subprocess.Popen[str]:
        return subprocess.Popen([*self.command, *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)

    def finish(self, code: int, process: subprocess.Popen[str] | None = None) -> Any:
        process = process or self.start("--json")
        output, errors = process.communicate(timeout=PATIENCE_SECONDS)
        assert process.returncode == code, errors
        return json.loads(output) if output else errors

    def proofs(self) -> dict[Path, int]:
        return {file: file.stat().st_mtime_ns for file in self.work.glob("proofs/*/*.zst")}

    def check(self) -> certsat.Report:
        return certsat.check(self.formula, self.work)


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def busy_workers(client: Client) -> list[int]:
    states = client.run(lambda dask_worker: (os.getpid(), len(dask_worker.state.executing)))
    return [process for process, tasks in states.values() if tasks]


def test_a_local_cluster_splits_hard_cubes_again(tmp_path: Path) -> None:
    run = Run(tmp_path, None, 200)
    counts = run.finish(20, run.start("--json", "--cubes", "3", "--cube-conflicts", "100"))["counts"]
    assert counts["splits"] > 1 and counts["cubes"] == counts["refuted"] == len(run.proofs())
    assert run.check().satisfiable is False


def test_a_model_cancels_the_rest(tmp_path: Path, client: Client) -> None:
    run = Run(tmp_path, client, 200, ratio=3.5)
    output, _ = run.start("-q", "--cubes", "500").communicate(timeout=PATIENCE_SECONDS)
    assert output.startswith("s SATISFIABLE\nv ") and certsat.check(run.formula, output.encode())
    assert run.check().satisfiable and len(run.proofs()) < 400
    assert run.finish(10)["counts"]["conflicts"] == 0
    (run.work / "model.txt").write_text("s SATISFIABLE\nv 1 0\n")
    assert not run.check()
    assert certsat.check(run.formula, run.finish(10)["model"])


def test_a_worker_killed_in_a_cube_loses_nothing(tmp_path: Path, client: Client) -> None:
    run = Run(tmp_path, client, 260)
    process = run.start("--json", "--cubes", "60")
    wait_until(run.proofs)
    victims: list[int] = []
    wait_until(lambda: victims.extend(busy_workers(client)) or victims)  # type: ignore[func-returns-value]
    before = run.proofs()
    os.kill(victims[0], signal.SIGKILL)
    assert len(before) < run.finish(20, process)["counts"]["refuted"]
    assert before.items() <= run.proofs().items() and run.check()
    client.wait_for_workers(2, timeout=PATIENCE_SECONDS)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_driver_goes_on_from_the_finished_cubes(tmp_path: Path, client: Client, ending: int) -> None:
    run = Run(tmp_path, client, 260)
    process = run.start("--cubes", "60", "-q")
    wait_until(lambda: len(run.proofs()) >= 5)
    process.send_signal(ending)
    output, _ = process.communicate(timeout=PATIENCE_SECONDS)
    assert (output, process.returncode) == (("s UNKNOWN\n", 0) if ending == signal.SIGINT else ("", -signal.SIGKILL))
    before = run.proofs()
    assert "is missing" in run.check().message
    assert run.finish(20)["counts"]["resumed"] == len(before)
    assert before.items() <= run.proofs().items() and run.check()


@pytest.fixture
def scheduler(tmp_path: Path) -> Iterator[tuple[subprocess.Popen[bytes], str]]:
    """A scheduler in a process of its own, which has one worker, and its address."""
    file, loopback = tmp_path / "scheduler.json", ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    common = [*loopback, "--no-dashboard", "--scheduler-file", str(file)]
    roles = [["scheduler", "--port", "0"], ["worker", "--no-nanny", "--nthreads", "1"]]
    processes = [subprocess.Popen([sys.executable, "-m", "dask", *role, *common]) for role in roles]
    try:
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        yield processes[0], json.loads(file.read_text())["address"]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize("loss", [signal.SIGSTOP, signal.SIGKILL])
def test_a_lost_scheduler_does_not_hold_the_driver(
    tmp_path: Path, scheduler: tuple[subprocess.Popen[bytes], str], loss: int
) -> None:
    run, (server, address) = Run(tmp_path, None, 260), scheduler
    run.command[-2:] = ["--scheduler", address]
    process = run.start("--json", "--cubes", "200")
    wait_until(run.proofs)
    server.send_signal(loss)
    if loss == signal.SIGKILL:
        assert "the same command goes on" in run.finish(2, process)
        return
    process.terminate()
    assert run.finish(0, process)["reason"] == "interrupted"
    assert run.finish(0, run.start("--json", "-t", "1"))["reason"] == "the time limit was reached"


def test_warnings_are_in_the_json_report(tmp_path: Path, client: Client) -> None:
    run = Run(tmp_path, client, 20)
    run.formula.write_text("p cnf 1 1\n1 0\n-1 0\n")
    assert [warning.startswith(str(run.formula)) for warning in run.finish(20)["warnings"]] == [True]


def test_damaged_proofs_are_rejected_and_then_made_again(tmp_path: Path, client: Client) -> None:
    run = Run(tmp_path, client, 190)
    run.finish(20, run.start("--json", "--cubes", "8"))
    first, second, *_ = sorted(run.proofs(), key=lambda file: -file.stat().st_size)
    damages: list[Callable[[], object]] = [
        first.unlink,
        lambda: first.write_bytes(first.read_bytes()[:-20]),
        lambda: first.write_bytes(second.read_bytes()),
    ]
    for damage in damages:
        damage()
        assert not run.check()
        assert run.finish(20)["counts"]["resumed"] == 7 and run.check()
    manifest = run.work / "manifest.txt"
    manifest.write_text("".join(manifest.read_text().splitlines(keepends=True)[:-1]))
    assert "gap" in run.check().message and "gap" in run.finish(2)


def test_a_time_limit_frees_the_workers_and_the_folder_is_guarded(tmp_path: Path, client: Client) -> None:
    run = Run(tmp_path, client, 700)
    process = run.start("--json", "--cubes", "2", "--cube-conflicts", "1000000000")
    wait_until(lambda: len(busy_workers(client)) == 2)
    assert "another run is using" in run.finish(2)
    process.terminate()
    assert run.finish(0, process)["reason"] == "interrupted"
    assert run.finish(0, run.start("--json", "-t", "1"))["reason"] == "the time limit was reached"
    wait_until(lambda: not busy_workers(client))
    assert "belongs to another formula" in Run(tmp_path, client, 20).finish(2)
    (run.work / "manifest.txt").rename(run.work / "notes.txt")
    assert "not empty" in run.finish(2)
    run.formula.write_text("p cnf 2 2\n1 x 0\n")
    assert "f.cnf:2: expected a literal" in run.finish(2)
