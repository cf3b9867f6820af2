"""python-sat's own tools, on certsat and on one of python-sat's solvers."""

from __future__ import annotations

import doctest
import inspect
import random
from collections.abc import Callable
from typing import Any

import pytest
from pysat.examples.fm import FM
from pysat.examples.hitman import Hitman
from pysat.examples.lbx import LBX
from pysat.examples.models import enumerate_models
from pysat.examples.musx import MUSX
from pysat.examples.optux import OptUx
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, CNFPlus
from pysat.solvers import Solver as PeerSolver

import certsat

PEER = "g3"
VARIABLES = 7

certsat.pysat.register()


def random_clauses(rng: random.Random, count: int, longest: int = 3) -> list[list[int]]:
    lengths = [rng.randint(longest - 1, longest) for _ in range(count)]
    return [[rng.choice((v, -v)) for v in rng.sample(range(1, VARIABLES + 1), length)] for length in lengths]


def is_satisfiable(clauses: list[list[int]]) -> bool:
    with PeerSolver(PEER, clauses) as solver:
        return bool(solver.solve())


def conflicting(rng: random.Random) -> Any:
    """Hard clauses with a model, and soft ones that it cannot all keep."""
    while True:
        hard, soft = random_clauses(rng, 4), random_clauses(rng, 11, 2)
        if is_satisfiable(hard) and not is_satisfiable(hard + soft):
            problem = WCNF()
            problem.extend(hard)
            problem.extend(soft, weights=[rng.randint(1, 9) for _ in soft])
            return problem


def rc2(rng: random.Random, name: str) -> object:
    is_tuned = rng.random() < 0.5
    with RC2(conflicting(rng), solver=name, adapt=is_tuned, exhaust=is_tuned, minz=is_tuned, trim=is_tuned) as tool:
        return tool.compute() is not None, tool.cost


def fm(rng: random.Random, name: str) -> object:
    with FM(conflicting(rng), enc=1, solver=name, verbose=0) as tool:
        return tool.compute(), tool.cost


def hitman(rng: random.Random, name: str) -> object:
    sets = [rng.sample(range(1, 10), rng.randint(1, 3)) for _ in range(6)]
    kind = rng.choice(["sorted", "lbx", "mcsls", "sat"])
    with Hitman(bootstrap_with=sets, solver="mgh" if (kind, name) == ("sat", PEER) else name, htype=kind) as tool:
        return sorted(map(sorted, tool.enumerate()))


def optux(rng: random.Random, name: str) -> object:
    with OptUx(conflicting(rng), solver=name) as tool:
        return sorted(map(sorted, tool.enumerate()))


def lbx(rng: random.Random, name: str) -> object:
    found = []
    with LBX(conflicting(rng), use_cld=rng.random() < 0.5, solver_name=name) as tool:
        for correction in tool.enumerate():
            tool.block(correction)
            found.append(sorted(correction))
    return sorted(found)


def musx(rng: random.Random, name: str) -> object:
    """Two solvers may find different sets, so this gives whether the set is a minimal unsatisfiable one."""
    problem = conflicting(rng)
    with MUSX(problem.copy(), solver=name, verbosity=0) as tool:
        chosen = [problem.soft[number - 1] for number in tool.compute()]
    rests = [problem.hard + chosen[:at] + chosen[at + 1 :] for at in range(len(chosen))]
    return is_satisfiable(problem.hard + chosen), all(map(is_satisfiable, rests))


def models(rng: random.Random, name: str) -> object:
    formula = CNFPlus()
    formula.extend(random_clauses(rng, 9))
    enumerate_models(formula, "all", name)
    return None


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("tool", [rc2, fm, hitman, optux, lbx, musx, models])
def test_a_tool_gives_what_it_does_on_its_own_solver(
    tool: Callable[[random.Random, str], object], seed: int, capsys: pytest.CaptureFixture[str]
) -> None:
    def outcome(name: str) -> object:
        result = tool(random.Random(seed), name)
        return result, sorted(line for line in capsys.readouterr().out.splitlines() if line.startswith("v "))

    assert outcome("certsat") == outcome(PEER) != (None, [])


def test_the_name_selects_our_solver() -> None:
    assert isinstance(PeerSolver("certsat").solver, certsat.Solver)
    assert doctest.testmod(certsat.pysat).failed == 0


@pytest.mark.parametrize("name", [name for name in dir(PeerSolver) if not name.startswith("_")])
def test_every_public_method_is_there_with_its_arguments(name: str) -> None:
    theirs = inspect.signature(getattr(PeerSolver, name)).parameters.values()
    names = [own.name for own in theirs if own.kind is own.POSITIONAL_OR_KEYWORD]
    assert list(inspect.signature(getattr(certsat.Solver, name)).parameters)[: len(names)] == names


@pytest.mark.parametrize("seed", range(40))
def test_propagation_is_that_of_pysat(seed: int) -> None:
    rng = random.Random(seed)
    clauses, assumptions = random_clauses(rng, 10), random_clauses(rng, 1, 2)[0]
    (ok, literals), (peer_ok, peer_literals) = (
        PeerSolver(name, clauses).propagate(assumptions) for name in ("certsat", PEER)
    )
    assert ok == peer_ok and (not ok or set(literals) == set(peer_literals))
