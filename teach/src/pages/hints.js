// A checked refutation: the premises, and then its lemmas.
const answer = lines.slice(0, premiseCount).concat(all(".lemma").map((element) => ({
  literals: literalsOf(element),
  parents: [element.dataset.first - 1, element.dataset.second - 1],
})));
// So many pairs of clauses take a phone about a second.
const MAX_PAIRS = 150000;

// The first step of the shortest way on from the student's clauses, by Knuth's generalisation of Dijkstra's algorithm (1977).
function nearestStep() {
  const levels = [lines.map(({ literals }, at) => ({ literals, at, cost: 0 }))];
  const settled = [];
  const covers = (general, clause) => general.literals.every((own) => clause.literals.includes(own));
  let pairs = 0;
  for (const level of levels) {
    for (const clause of level?.sort((a, b) => a.literals.length - b.literals.length) ?? []) {
      if (clause.literals.length === 0) return clause.first;
      if ((pairs += settled.length) > MAX_PAIRS) return undefined;
      if (settled.some((other) => covers(other, clause))) continue;
      for (const other of settled) {
        const pivots = clashes(clause.literals, other.literals);
        if (pivots.length !== 1) continue;
        const [cost, first] = [clause.cost + other.cost + 1, clause.first ?? other.first ?? [clause.at, other.at]];
        (levels[cost] ??= []).push({ literals: resolvent(clause.literals, other.literals, pivots[0]), cost, first });
      }
      settled.push(clause);
    }
  }
}

// The first step of the answer that the student still lacks.
function stepOfAnswer() {
  let goal = answer.at(-1);
  for (;;) {
    const parents = goal.parents.map((at) => answer[at]);
    const missing = parents.find((parent) => find(parent.literals) < 0);
    if (!missing) return parents.map((parent) => find(parent.literals));
    goal = missing;
  }
}

byId("hint").addEventListener("click", () => {
  chosen = (nearestStep() ?? stepOfAnswer()).sort((a, b) => a - b);
  paint(`Try clauses ${chosen[0] + 1} and ${chosen[1] + 1}.`);
});
