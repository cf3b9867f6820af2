"""Times certsat beside python-sat on generated workloads, and fails if their answers differ.

python against_pysat.py [bmc] [queries] [maxsat] [rc2] [memory]
"""

from __future__ import annotations

import itertools
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from pysat.examples.rc2 import RC2, RC2Stratified
from pysat.formula import WCNF
from pysat.solvers import Solver as PeerSolver
from pysat.solvers import SolverNames

import certsat

NEWEST_CADICAL = max(name for name in vars(SolverNames) if name.startswith("cadical"))


def bounded_model_checking(solver: Any, seed: int, steps: int = 20) -> list[bool]:
    """Unrolls a random sequential circuit, and asks at each step whether its latches can spell a target."""
    rng, fresh = random.Random(seed), itertools.count(1)
    latches, inputs, size = 48, 2, 260
    signals = [range(max(0, latches + inputs + gate - 120), latches + inputs + gate) for gate in range(size)]
    gates = [(rng.random() < 0.45, rng.sample(near, 2), [rng.choice((1, -1)) for _ in "ab"]) for near in signals]
    sources = rng.sample(range(latches + inputs, latches + inputs + size), latches)
    target = [(latch, rng.choice((1, -1))) for latch in rng.sample(range(latches), 14)]
    state, answers = [next(fresh) for _ in range(latches)], []
    solver.append_formula([[-latch] for latch in state])
    for _ in range(steps):
        wires = state + [next(fresh) for _ in range(inputs)]
        for is_xor, operands, signs in gates:
            (a, b), out = (wires[operand] * sign for operand, sign in zip(operands, signs)), next(fresh)
            xor = [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
            for clause in xor if is_xor else [[-out, a], [-out, b], [out, -a, -b]]:
                solver.add_clause(clause)
            wires.append(out)
        state = [wires[source] for source in sources]
        answers.append(solver.solve(assumptions=[state[latch] * sign for latch, sign in target]))
    return answers


def small_queries(solver: Any, seed: int, count: int = 10_000) -> Iterator[bool]:
    """Random assumptions on a satisfiable random formula, reading the model or the core of each."""
    rng, variables = random.Random(seed), 150 * (1 + seed % 3)

    def literals(length: int) -> list[int]:
        return [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), length)]

    solver.append_formula([literals(3) for _ in range(3 * variables)])
    for _ in range(count):
        satisfiable = solver.solve(assumptions=literals(variables // 8))
        assert solver.get_model() if satisfiable else solver.get_core()
        yield satisfiable


def timed(work: Callable[[], object]) -> tuple[float, object]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def compare(title: str, peer_name: str, cases: dict[str, tuple[Callable[[], object], Callable[[], object]]]) -> None:
    totals = [0.0, 0.0]
    for name, (ours, peer) in cases.items():
        (our_time, our_answer), (peer_time, peer_answer) = timed(ours), timed(peer)
        if our_answer != peer_answer:
            sys.exit(f"{title} {name}: certsat says {our_answer}, {peer_name} says {peer_answer}")
        totals = [totals[0] + our_time, totals[1] + peer_time]
        print(f"  {name:14} {our_time:7.2f} s {peer_time:7.2f} s", flush=True)
    print(f"{title}: certsat {totals[0]:.2f} s, {peer_name} {totals[1]:.2f} s, ratio {totals[0] / totals[1]:.2f}")


def compare_incremental(title: str, workload: Callable[[Any, int], Any], seeds: int) -> None:
    def run(make: Callable[[], Any], seed: int) -> list[bool]:
        with make() as solver:
            return list(workload(solver, seed))

    peer = partial(PeerSolver, NEWEST_CADICAL)
    cases = {f"seed {seed}": (partial(run, certsat.Solver, seed), partial(run, peer, seed)) for seed in range(seeds)}
    compare(title, NEWEST_CADICAL, dict(cases))


def maxsat_problem(kind: str, seed: int) -> Any:
    rng, problem = random.Random(seed), WCNF()

    def pairs(vertices: int, density: float) -> list[tuple[int, int]]:
        return [(a, b) for a, b in itertools.combinations(range(1, vertices + 1), 2) if rng.random() < density]

    def weight() -> int:
        return rng.randint(1, 20) if seed % 2 else 1

    if kind == "covering":
        problem.extend([rng.sample(range(1, 71), rng.randint(3, 6)) for _ in range(110)])
        problem.extend([[-chosen] for chosen in range(1, 71)], weights=[weight() for _ in range(70)])
    elif kind == "clique":
        problem.extend([[-a, -b] for a, b in pairs(90, 0.45)])
        problem.extend([[vertex] for vertex in range(1, 91)], weights=[weight() for _ in range(90)])
    else:
        colours, vertices = 3, 32
        problem.extend([[vertex * colours + colour for colour in range(colours)] for vertex in range(1, vertices + 1)])
        for clash, (a, b) in enumerate(pairs(vertices, 0.26), start=(vertices + 1) * colours):
            problem.extend([[-(a * colours + colour), -(b * colours + colour), clash] for colour in range(colours)])
            problem.append([-clash], weight=weight())
    return problem


def our_optimum(path: str) -> int:
    command = ["certsat", "maxsat", "-q", "-n", path]
    lines = subprocess.run(command, check=False, capture_output=True, text=True).stdout.splitlines()
    assert lines[-1] == "s OPTIMUM FOUND"
    return int(lines[-2].split()[1])


def peer_optimum(path: str, solver: str = "g3") -> int:
    """With the options of RC2's entry to the MaxSAT Evaluation, which are much faster than its defaults."""
    problem = WCNF(from_file=path)
    kind = RC2Stratified if max(problem.wght) > min(problem.wght) else RC2
    with kind(problem, solver=solver, adapt=True, exhaust=True, minz=True) as search:
        search.compute()
        return int(search.cost)


def compare_maxsat(title: str, ours: Callable[[str], int]) -> None:
    certsat.pysat.register()
    with tempfile.TemporaryDirectory() as folder:
        cases = {}
        for kind, seed in itertools.product(("covering", "colouring", "clique"), range(6)):
            maxsat_problem(kind, seed).to_file(path := f"{folder}/{kind}-{seed}.wcnf")
            cases[f"{kind} {seed}"] = (partial(ours, path), partial(peer_optimum, path))
        compare(title, "RC2", dict(cases))


def watch_memory() -> None:
    for done, _ in enumerate(small_queries(certsat.Solver(), 0, 1_000_000), start=1):
        if done in (10_000, 100_000, 250_000, 500_000, 1_000_000):
            print(f"{done} queries: peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.1f} MB")


WORKLOADS: dict[str, Callable[[], None]] = {
    "memory": watch_memory,
    "bmc": partial(compare_incremental, "bmc", bounded_model_checking, 8),
    "queries": partial(compare_incremental, "queries", small_queries, 3),
    "maxsat": partial(compare_maxsat, "maxsat", our_optimum),
    "rc2": partial(compare_maxsat, "rc2", partial(peer_optimum, solver="certsat")),
}

if __name__ == "__main__":
    for chosen in sys.argv[1:] or WORKLOADS:
        WORKLOADS[chosen]()
