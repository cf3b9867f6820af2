"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const steps = all(".step");
const positions = new Map(steps.map((step, position) => [step, position]));
const figures = new Map(all("figure").map((figure) => [figure.dataset.figure, figure]));
let current = steps.length - 1;
let lit = new Set();

function figureAt(position) {
  while (position >= 0 && !figures.has(steps[position].dataset.figure)) position--;
  return position >= 0 ? figures.get(steps[position].dataset.figure) : figures.values().next().value;
}

// What a step rests on: the steps that it cites, and the nodes that lead to its own in the figure.
function ancestors(position, figure) {
  const edges = figure ? all(".edge", figure) : [];
  const found = new Set([position]);
  for (const step of found) {
    for (const parent of steps[step].dataset.parents?.split(" ") ?? []) found.add(+parent);
    for (const edge of edges) if (+edge.dataset.to === step) found.add(+edge.dataset.from);
  }
  return found;
}

function paint(selected) {
  const figure = figureAt(current);
  for (const step of lit) steps[step].classList.remove("lit");
  lit = selected === undefined ? new Set() : ancestors(selected, figure);
  for (const step of lit) steps[step].classList.add("lit");
  for (const other of figures.values()) other.hidden = other !== figure;
  for (const part of figure ? all(".node, .edge", figure) : []) {
    const { step, from, to } = part.dataset;
    const ends = step ? [+step] : [+from, +to];
    part.classList.toggle("later", Math.max(...ends) > current);
    part.classList.toggle("current", +step === current);
    part.classList.toggle("lit", ends.every((end) => lit.has(end)));
  }
}

function go(position, selected) {
  if (steps.length === 0) return;
  steps[current].classList.remove("current");
  current = Math.max(0, Math.min(position, steps.length - 1));
  steps[current].classList.add("current");
  steps[current].parentElement.open = true;
  byId("place").value = `${current + 1} / ${steps.length}`;
  byId("first").disabled = byId("back").disabled = current === 0;
  byId("last").disabled = byId("forward").disabled = current === steps.length - 1;
  paint(selected);
  for (const part of all(".step.current, figure:not([hidden]) .node.current")) {
    part.scrollIntoView({ block: "nearest", inline: "center" });
  }
}

const moves = {
  first: () => go(0),
  back: () => go(current - 1),
  forward: () => go(current + 1),
  last: () => go(steps.length - 1),
  theme() {
    const { style } = document.documentElement;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  },
};
// A presenter's remote sends the page keys.
const keys = { Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "forward", PageDown: "forward", End: "last" };

for (const [id, move] of Object.entries(moves)) byId(id).addEventListener("click", move);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") paint();
  if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  moves[keys[event.key]]();
});
document.querySelector("main").addEventListener("click", (event) => {
  const part = event.target.closest(".step, .node");
  const selected = part ? (positions.get(part) ?? +part.dataset.step) : undefined;
  if (selected > current) go(selected, selected);
  else paint(selected);
});
go(current);
