"""Times `certsat count` beside other counters on generated formulas, and fails if the counts differ.

python counting.py 'sharpSAT {}' 'd4 -mc {}'

A peer's count is the last line of its output that is a whole number, alone or after `s`. A run that reaches the limit
counts as that long.
"""

from __future__ import annotations

import itertools
import random
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

Clauses = list[list[int]]
LIMIT_SECONDS = 10.0


def at_most_one(literals: list[int]) -> Clauses:
    return [[-a, -b] for a, b in itertools.combinations(literals, 2)]


def colouring(rng: random.Random, size: int) -> Clauses:
    """Three colours for a random graph, or four for a grid with random diagonals."""
    if size % 2:
        colours, vertices = 3, 70 + 3 * size
        edges = rng.sample(list(itertools.combinations(range(vertices), 2)), vertices * 19 // 10)
    else:
        colours, width, vertices = 4, 3 + size // 4, 28
        steps = [(v, step) for v in range(vertices) for step in (1, width, width + 1) if rng.random() < 0.85]
        edges = [(v, v + step) for v, step in steps if v + step < vertices and (step == width or (v + 1) % width)]
    has = [[vertex * colours + colour + 1 for colour in range(colours)] for vertex in range(vertices)]
    apart = [[-has[a][colour], -has[b][colour]] for a, b in edges for colour in range(colours)]
    return has + [clause for own in has for clause in at_most_one(own)] + apart


def circuit(rng: random.Random, size: int) -> Clauses:
    """The inputs of a random circuit of AND and XOR gates that give some of its signals chosen values."""
    inputs, gates, clauses = 40 + 2 * size, 300 + 20 * size, []
    values = [False, *(rng.random() < 0.5 for _ in range(inputs))]
    for out in range(inputs + 1, inputs + gates + 1):
        a, b = (rng.choice((v, -v)) for v in rng.sample(range(max(1, out - 64), out), 2))
        first, second = (values[abs(v)] == (v > 0) for v in (a, b))
        if rng.random() < 0.3:
            clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
            values.append(first != second)
        else:
            clauses += [[-out, a], [-out, b], [out, -a, -b]]
            values.append(first and second)
    return clauses + [[v if values[v] else -v] for v in rng.sample(range(inputs + gates // 2, len(values)), 16)]


def planning(rng: random.Random, size: int) -> Clauses:
    """The plans of a fixed length, with one action in each step, in a random STRIPS domain."""
    facts, steps, fresh = 12 + size // 2, 8, itertools.count(1)
    actions = [[(fact, rng.choice((1, -1))) for fact in rng.sample(range(facts), 4)] for _ in range(2 * facts)]
    state = [next(fresh) for _ in range(facts)]
    clauses = [[rng.choice((v, -v))] for v in state]
    for _ in range(steps):
        taken, after = [next(fresh) for _ in actions], [next(fresh) for _ in state]
        clauses += [taken, *at_most_one(taken)]
        for own, action in zip(taken, actions):
            clauses += [[-own, sign * state[fact]] for fact, sign in action[:2]]
            clauses += [[-own, sign * after[fact]] for fact, sign in action[2:]]
        for fact, sign in itertools.product(range(facts), (1, -1)):
            causes = [own for own, action in zip(taken, actions) if (fact, sign) in action[2:]]
            clauses.append([sign * state[fact], -sign * after[fact], *causes])
        state = after
    return clauses + [[sign * state[fact]] for fact, sign in actions[0][2:]]


def sparse_random(rng: random.Random, size: int) -> Clauses:
    variables, ratio = [(66, 1), (54, 1.5), (56, 2), (62, 2.5), (90, 3.2), (150, 3.8), (200, 4.1), (70, 0.9)][size]
    return [
        [rng.choice((v, -v)) for v in rng.sample(range(1, variables + 1), 3)] for _ in range(int(variables * ratio))
    ]


FAMILIES: list[Callable[[random.Random, int], Clauses]] = [colouring, circuit, planning, sparse_random]


def counted(command: str, file: Path) -> tuple[float, str | None]:
    start = time.perf_counter()
    words = [word.replace("{}", str(file)) for word in shlex.split(command)]
    try:
        run = subprocess.run(words, check=False, capture_output=True, text=True, cwd=file.parent, timeout=LIMIT_SECONDS)
    except subprocess.TimeoutExpired:
        return LIMIT_SECONDS, None
    return time.perf_counter() - start, re.findall(r"^(?:s |c s exact arb int )?(\d+) *$", run.stdout, re.MULTILINE)[-1]


def compare(peers: list[str], folder: Path) -> None:
    commands, confirmed = ["certsat count --no-check {}", "certsat count {}", *peers], 0
    print("seconds (unfinished) for:", "; ".join(commands))
    for family in FAMILIES:
        rows = []
        for size in range(8):
            clauses, file = family(random.Random(size), size), folder / f"{family.__name__}-{size}.cnf"
            header = f"p cnf {max(abs(literal) for clause in clauses for literal in clause)} {len(clauses)}\n"
            file.write_text(header + "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses))
            rows.append([counted(command, file) for command in commands])
            counts = [count for _, count in rows[-1]]
            if len(set(counts) - {None}) > 1:
                sys.exit(f"{file.name}: the counts differ: {counts}")
            confirmed += any(counts[:2]) and any(counts[2:])
        cells = (f"{sum(run[0] for run in runs):8.2f} ({sum(not run[1] for run in runs)})" for runs in zip(*rows))
        print(f"{family.__name__:14}", *cells, flush=True)
    print(f"a peer confirms {confirmed} of {8 * len(FAMILIES)} counts")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare(sys.argv[1:], Path(scratch))
