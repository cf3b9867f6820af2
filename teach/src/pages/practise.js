"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const sorted = (literals) => [...new Set(literals)].sort((a, b) => Math.abs(a) - Math.abs(b) || a - b);
const literalsOf = (element) => sorted(element.dataset.literals.split(" ").filter(Boolean).map(Number));
const names = all(".name").map((element) => element.dataset.text);
const lines = all(".premise").map((element) => ({ literals: literalsOf(element) }));
const premiseCount = lines.length;
let chosen = [];

const nameOf = (literal) => names[Math.abs(literal) - 1];
const spell = (literals, not, or, empty) => literals.map((own) => (own < 0 ? not : "") + nameOf(own)).join(or) || empty;
const shown = (literals) => spell(literals, "¬", " ∨ ", "⊥");
const find = (literals) => lines.findIndex((line) => line.literals.join() === literals.join());
const reasonOf = ({ parents, pivot }) => (parents ? `from ${parents[0] + 1}, ${parents[1] + 1} on ${nameOf(pivot)}` : "premise");
const proofText = () => lines.map((line, at) => `${at + 1}. ${spell(line.literals, "~", " | ", "false")}   ${reasonOf(line)}\n`).join("");

function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

const clashes = (left, right) => left.filter((own) => right.includes(-own));
const resolvent = (left, right, pivot) => sorted([...left.filter((own) => own !== pivot), ...right.filter((own) => own !== -pivot)]);

// The work is kept in the browser, under the exercise. A page in a notebook has no storage.
const exercise = `certsat practice ${document.title} ${proofText()}`;
function save() {
  try {
    localStorage.setItem(exercise, JSON.stringify(lines.slice(premiseCount).map(({ parents, pivot }) => [parents, pivot])));
  } catch {}
}

function restore() {
  try {
    for (const [parents, pivot] of JSON.parse(localStorage.getItem(exercise)) ?? []) {
      lines.push({ literals: resolvent(...parents.map((at) => lines[at].literals), pivot), parents, pivot });
    }
  } catch {}
}

// The second half of a double click on Resolve would hit whatever has taken its place.
let resolved = { timeStamp: -Infinity };
addEventListener("click", (event) => {
  const isNear = Math.hypot(event.clientX - resolved.clientX, event.clientY - resolved.clientY) < 12;
  if (event.detail > 0 && isNear && event.timeStamp - resolved.timeStamp < 500 && !event.target.closest("#pivots button")) event.stopPropagation();
}, true);

function pivotButton(parents, pivot) {
  const literals = resolvent(...parents.map((at) => lines[at].literals), pivot);
  const button = make("button", `Resolve on ${nameOf(pivot)}: ${shown(literals)}`);
  button.addEventListener("click", (event) => {
    resolved = event;
    const earlier = find(literals);
    if (earlier < 0) lines.push({ literals, parents, pivot });
    chosen = [];
    const isTautology = literals.some((own) => literals.includes(-own));
    const remark = isTautology ? " It is always true, so it cannot help." : "";
    const news = earlier < 0 ? `Clause ${lines.length} is ${shown(literals)}.${remark}` : `That is clause ${earlier + 1} already.`;
    paint(literals.length ? news : undefined, earlier < 0 ? lines.length - 1 : earlier);
  });
  return button;
}

function advice(pivots) {
  if (chosen.length === 2 && pivots.length === 0) return "These do not resolve: no variable is positive in one and negative in the other.";
  if (chosen.length === 2) return pivots.length === 1 ? "They clash on one variable." : "They clash more than once. A step removes only one variable.";
  if (chosen.length === 1) return "Pick a second clause.";
  return find([]) >= 0 ? `That is a refutation, in ${lines.length - premiseCount} steps. Save it to hand it in.` : "Pick two clauses.";
}

function paint(message, focused) {
  byId("clauses").replaceChildren(...lines.map((line, at) => {
    const button = make("button", make("small", `${at + 1}.`), make("span", shown(line.literals)), make("small", reasonOf(line)));
    button.setAttribute("aria-pressed", chosen.includes(at));
    button.addEventListener("click", () => {
      chosen = chosen.includes(at) ? chosen.filter((own) => own !== at) : [...chosen.slice(-1), at];
      paint(undefined, at);
    });
    return make("li", button);
  }));
  const parents = [...chosen].sort((a, b) => a - b);
  const pivots = parents.length < 2 ? [] : clashes(...parents.map((at) => lines[at].literals));
  byId("pivots").replaceChildren(...pivots.map((pivot) => pivotButton(parents, pivot)));
  byId("message").textContent = message ?? advice(pivots);
  byId("text").textContent = proofText();
  byId("undo").disabled = byId("clear").disabled = lines.length === premiseCount;
  if (byId("hint")) byId("hint").disabled = find([]) >= 0;
  save();
  (byId("pivots").firstChild ?? all("#clauses button")[focused])?.focus();
}

byId("undo").addEventListener("click", () => {
  lines.pop();
  chosen = [];
  paint(undefined, lines.length - 1);
});
byId("clear").addEventListener("click", () => {
  if (!confirm("Delete all your steps?")) return;
  lines.length = premiseCount;
  chosen = [];
  paint();
});
byId("save").addEventListener("click", () => {
  const link = make("a");
  link.href = URL.createObjectURL(new Blob([proofText()], { type: "text/plain" }));
  link.download = "proof.txt";
  link.click();
});
byId("clauses").addEventListener("keydown", (event) => {
  const [buttons, move] = [all("#clauses button"), { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key]];
  if (!move) return;
  event.preventDefault();
  buttons[buttons.indexOf(document.activeElement) + move]?.focus();
});
// A column has room for the longest premise.
byId("clauses").style.setProperty("--column", `${Math.max(...lines.map((line) => shown(line.literals).length)) + 18}ch`);
restore();
paint();
