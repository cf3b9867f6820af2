"""The functions for one question, repacking, and the commands that the package installs."""

from __future__ import annotations

import os
import random
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from pathlib import Path

import pytest

import certsat

ROOT = Path(__file__).parents[3]
PIGEONS = ROOT / "examples/pigeons.cnf"
TOWN = (ROOT / "examples/repack/Domain.csv", ROOT / "examples/repack/Interference_Paired.csv")


@pytest.fixture(autouse=True)
def hear_ctrl_c() -> None:
    """A job in the background starts with this signal ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def endless() -> list[list[int]]:
    rng = random.Random(1)
    return [[rng.choice((v, -v)) for v in rng.sample(range(1, 2001), 3)] for _ in range(10_000)]


def command(name: str) -> str:
    return str(Path(sys.executable).with_name(name))


def test_solve_and_trim(tmp_path: Path) -> None:
    solution = certsat.solve(PIGEONS, tmp_path / "p.drat", threads=2)
    assert solution.satisfiable is False and solution.checked
    trimmed = certsat.trim(PIGEONS, tmp_path / "p.drat", tmp_path / "p.lrat")
    assert trimmed and trimmed.core == list(range(22)) and certsat.check(PIGEONS, tmp_path / "p.lrat")
    assert certsat.solve(["rain -> wet", "rain"]).values == {"rain": True, "wet": True}
    assert certsat.solve(endless(), tmp_path / "none", time_limit=0.05).satisfiable is None
    assert not (tmp_path / "none").exists()
    with pytest.warns(UserWarning, match="declare"):
        assert certsat.solve(b"p cnf 1 1\n1 0\n-1 0\n").satisfiable is False


def test_core_maxsat_count_and_explain() -> None:
    assert certsat.core([[2], [1], [3, 1], [-1]], minimal=True).positions == [1, 3]
    optimum = certsat.maxsat([[1, 2]], [[-1], [-2]], [0.5, 1.25])
    assert optimum and (optimum.model, optimum.cost) == ([1, -2], Fraction(1, 2))
    assert certsat.count([[1, 2, 3]]).count == 7 and certsat.count([[1, 2, 3]], project=[1]).count == 2
    assert certsat.count(["a | b"], weights={"a": 0.5, "b": 0.5}).count == Fraction(3, 4)
    explanation = certsat.explain(['"<b>"', '~"<b>"'])
    assert "1 resolution step" in explanation.title and "<b>" not in explanation._repr_html_()


def test_ctrl_c_ends_a_long_call() -> None:
    clauses = endless()
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        certsat.solve(clauses, threads=2)


def test_repacking(tmp_path: Path) -> None:
    repacker = certsat.Repacker(*TOWN, range(14, 18), minimal=True, cache=tmp_path / "cache")
    four = repacker.fits([101, 102, 103, 104], {101: 17})
    assert four and four.plan[101] == 17 and sorted(four.plan.values()) == [14, 15, 16, 17]
    everyone = repacker.fits(repacker.stations, four.plan, time_limit=60)
    assert everyone.feasible is False and everyone.blocking == [101, 102, 103, 104, 105] == list(
        everyone.witnesses or {}
    )
    assert "Blocking stations" in everyone._repr_html_()
    everyone.save(tmp_path / "certificate")
    audit = ["repack", *map(str, TOWN), "--channels", "14-17", "--minimal", "--audit", str(tmp_path / "certificate")]
    subprocess.run([command("certsat"), *audit], check=True)
    with pytest.raises(ValueError, match="station 7"):
        repacker.fits([7])


def test_the_commands_have_their_exit_codes_and_signals(tmp_path: Path) -> None:
    proof = tmp_path / "p.lrat"
    assert subprocess.run([command("certsat"), PIGEONS, proof], check=False).returncode == 20
    assert subprocess.run([command("certsat-check"), PIGEONS, proof], check=False).returncode == 0
    assert subprocess.run([command("certsat"), "check", "missing"], check=False).returncode == 2
    lines = "".join(" ".join(map(str, clause)) + " 0\n" for clause in endless())
    os.mkfifo(pipe := tmp_path / "pipe")
    with subprocess.Popen([command("certsat"), "-q", pipe], stdout=subprocess.PIPE, text=True) as running:
        pipe.write_text(f"p cnf 2000 10000\n{lines}")
        running.send_signal(signal.SIGINT)
        assert (running.communicate()[0], running.returncode) == ("s UNKNOWN\n", 0)


def test_the_two_project_files_describe_one_package() -> None:
    def project(path: Path) -> str:
        text = path.read_text()
        return text[text.index("[build-system]") : text.index("[tool.maturin]")]

    assert project(ROOT / "pyproject.toml") == project(ROOT / "bindings/python/pyproject.toml")
