#!/usr/bin/env python3
"""A second opinion on an auction, which uses nothing of certsat's.

It confirms that each exported formula says only what the FCC's rows say, about its bidder and the stations that were
kept before it, and that the plan keeps every row. A proof checker such as cake_lpr does the rest.
"""

import argparse
import csv
import sys
from collections import defaultdict
from pathlib import Path

Choice = tuple[int, int]  # A station on a channel.
Bans = dict[tuple[int, int], set[tuple[int, int]]]  # The banned pairs of channels, by subject and target.


def rows(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [cells for row in csv.reader(file) if (cells := [cell.strip() for cell in row if cell.strip()])]


def read_channels(text: str) -> set[int]:
    ranges = [[int(end) for end in part.split("-")] for part in text.split(",")]
    return {channel for ends in ranges for channel in range(ends[0], ends[-1] + 1)}


def read_bans(path: Path, is_compact: bool, channels: set[int]) -> Bans:
    bans: Bans = defaultdict(set)
    for key, *cells in rows(path):
        first, second, subject, *targets = map(int, cells)
        pairs = [(first, second)]
        if is_compact:
            reach = {"CO": 0, "ADJ+1": 1, "ADJ+2": 2}[key]
            steps = [(low, high) for high in range(reach + 1) for low in range(high + 1)]
            pairs = [(start + low, start + high) for start in range(first, second + 1) for low, high in steps]
        pairs = [pair for pair in pairs if channels.issuperset(pair)]
        for target in targets:
            bans[subject, target].update(pairs)
    return bans


def exclude(bans: Bans, first: Choice, second: Choice) -> bool:
    if first[0] == second[0]:
        return first != second
    orders = [(first, second), (second, first)]
    return any((own[1], other[1]) in bans.get((own[0], other[0]), ()) for own, other in orders)


def check_formula(folder: Path, asked: dict[int, set[int]], bans: Bans) -> None:
    """Each clause must ban two choices that exclude each other, or list all channels of a station that is asked."""
    meanings = {int(row[0]): (int(row[1]), int(row[2])) for row in rows(folder / "variables.csv")[1:]}
    header, *lines = (folder / "formula.cnf").read_text().splitlines()
    if header.split()[:2] != ["p", "cnf"]:
        sys.exit(f"{folder}: the formula has no header")
    for line in lines:
        *clause, end = map(int, line.split())
        if len(clause) == 2 and max(clause) < 0:
            holds = exclude(bans, meanings[-clause[0]], meanings[-clause[1]])
        else:
            offered = {meanings.get(literal) for literal in clause}
            stations = [meanings[clause[0]][0]] if clause else list(asked)
            holds = any(own in asked and all((own, channel) in offered for channel in asked[own]) for own in stations)
        if not holds or end != 0:
            sys.exit(f"{folder}: the clause `{line}` does not follow from the rows")


def check_plan(plan: dict[int, int], kept: dict[int, set[int]], bans: Bans) -> None:
    for station in sorted({*plan, *kept}):
        if plan.get(station) not in kept.get(station, ()):
            sys.exit(f"station {station} is wrong in the plan")
    for (subject, target), pairs in bans.items():
        if (plan.get(subject), plan.get(target)) in pairs:
            sys.exit(f"stations {subject} and {target} interfere in the plan")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ["domain", "interference", "verdicts", "plan", "exported"]:
        parser.add_argument(name, type=Path)
    parser.add_argument("--dialect", choices=["compact", "unabridged"], required=True)
    parser.add_argument("--channels", type=read_channels, default="1-127")
    parser.add_argument("--stations", type=Path, help="the stations that were packed before the first bid, one a line")
    given = parser.parse_args()
    domains = {int(row[1]): set(map(int, row[2:])) & given.channels for row in rows(given.domain)}
    bans = read_bans(given.interference, given.dialect == "compact", given.channels)
    kept = {int(row[0]): domains[int(row[0])] for row in rows(given.stations)} if given.stations else {}
    confirmed = refused = 0
    for station, verdict in [(int(row[0]), row[1]) for row in rows(given.verdicts)[1:]]:
        folder = given.exported / f"refused-{station}"
        refused += verdict == "infeasible"
        if verdict == "feasible":
            kept[station] = domains[station]
        elif folder.exists():
            check_formula(folder, {**kept, station: domains[station]}, bans)
            confirmed += verdict == "infeasible"
    check_plan({int(row[0]): int(row[1]) for row in rows(given.plan)[1:]}, kept, bans)
    print(f"The plan keeps every row. The formulas of {confirmed} of {refused} refusals say only what the rows say.")


if __name__ == "__main__":
    main()
