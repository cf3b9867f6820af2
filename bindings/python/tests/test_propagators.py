"""PySAT's propagators, and those that are written like them."""

import itertools
import random
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pytest
from pysat import solvers
from pysat.engines import BooleanEngine, Propagator

import certsat

certsat.pysat.register()


def random_problem(seed: int) -> tuple[list[list[int]], list[Any]]:
    rng = random.Random(seed)

    def literals(count: int) -> list[int]:
        return [rng.choice([-1, 1]) * variable for variable in rng.sample(range(1, 13), count)]

    constraints = [("linear", [literals(6), rng.randint(2, 4)]) for _ in range(4)]
    constraints += [("parity", [[abs(literal) for literal in literals(4)], rng.randrange(2)]) for _ in range(2)]
    return [literals(3) for _ in range(rng.randint(10, 30))] + [list(range(1, 13))], constraints


def models_of(name: str, seed: int, adaptive: bool) -> list[list[int]]:
    clauses, constraints = random_problem(seed)
    with solvers.Solver(name=name, bootstrap_with=clauses) as solver:
        engine = BooleanEngine(bootstrap_with=constraints, adaptive=adaptive)
        solver.connect_propagator(engine)
        engine.setup_observe(solver)
        return sorted(solver.enum_models())


@pytest.mark.parametrize("adaptive", [False, True])
def test_the_boolean_engine_finds_the_models_that_it_does_on_cadical(adaptive: bool) -> None:
    found = [models_of("certsat", seed, adaptive) for seed in range(40)]
    assert found == [models_of("cadical195", seed, adaptive) for seed in range(40)]
    assert [] in found and sum(map(len, found)) > 100


class Even(Propagator):  # type: ignore[misc]
    def __init__(self, is_lazy: bool) -> None:
        self.is_lazy = is_lazy
        self.clause: list[int] = []

    def check_model(self, model: list[int]) -> bool:
        self.clause = [-literal for literal in model] if sum(literal > 0 for literal in model) % 2 else []
        return not self.clause

    def add_clause(self) -> list[int]:
        clause, self.clause = self.clause, []
        return clause


def observing(propagator: Even, clauses: Iterable[list[int]] = ()) -> certsat.Solver:
    solver = certsat.Solver(bootstrap_with=clauses)
    solver.connect_propagator(propagator)
    for variable in (1, 2, 3):
        solver.observe(variable)
    return solver


@pytest.mark.parametrize("is_lazy", [False, True])
def test_the_clauses_that_an_answer_rests_on_are_listed_and_exported(is_lazy: bool, tmp_path: Path) -> None:
    solver = observing(Even(is_lazy), [[1], *([-a, -b] for a, b in itertools.combinations((1, 2, 3), 2))])
    assert solver.solve() is False
    assert [sorted(clause) for clause in solver.assumed_clauses()] == [[-1, 2, 3]]
    solver.export(tmp_path / "f.cnf", tmp_path / "f.lrat", assumed=tmp_path / "assumed.cnf")
    assert certsat.check(tmp_path / "f.cnf", tmp_path / "f.lrat")
    assert (tmp_path / "f.cnf").read_text().startswith("c the clauses from number 5 on")
    assert (tmp_path / "assumed.cnf").read_text().startswith("p cnf 3 1\n")


def test_a_propagator_can_be_disabled_and_disconnected() -> None:
    class Listening(Even):
        def on_assignment(self, lit: int, fixed: bool = False) -> None:
            heard.append(solver.is_decision(lit))

    heard: list[bool] = []
    solver = observing(Listening(False))
    assert solver.solve() and solver.propagator_active() and heard[0]
    heard.clear()
    solver.disable_propagator()
    assert solver.solve([1, 2, 3]) is False and not solver.propagator_active() and not heard
    solver.disconnect_propagator()
    assert solver.solve([1, -2, -3])


def test_a_propagator_may_observe_a_variable_during_the_search() -> None:
    class Growing(Even):
        def check_model(self, model: list[int]) -> bool:
            if len(model) < 4:
                solver.observe(4)
                return False
            return super().check_model(model)

    solver = observing(Growing(True))
    assert solver.solve([1, -2, -3]) and solver.get_model() == [1, -2, -3, 4]


def test_an_exception_or_a_breach_ends_the_call_without_an_answer() -> None:
    class Raising(Even):
        def propagate(self) -> list[int]:
            raise KeyError("from the propagator")

    class Stubborn(Even):
        def check_model(self, model: list[int]) -> bool:
            return False

    with pytest.raises(KeyError, match="from the propagator"):
        observing(Raising(False)).solve()
    with pytest.raises(RuntimeError, match="rejects a model, but gives no clause"):
        observing(Stubborn(False)).solve()
