"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const steps = all(".step");
const positions = new Map(steps.map((step, position) => [step, position]));
const figures = new Map(all("figure").map((figure) => [figure.dataset.figure, figure]));
// At this zoom a label is 13.5 px high.
const READABLE = 0.9;
let current = 0;
let shown = 0;
let lit = new Set();

function figureAt(position) {
  while (position >= 0 && !figures.has(steps[position].dataset.figure)) position--;
  return position >= 0 ? figures.get(steps[position].dataset.figure) : figures.values().next().value;
}

const parentsOf = (position) => steps[position].dataset.parents?.split(" ").map(Number) ?? [];
const hasNode = (figure, position) => figure?.querySelector(`.node[data-step="${position}"]`);

// What a step rests on: the steps that it cites, and the nodes that lead to its own in the figure.
function ancestors(position, figure) {
  const edges = figure ? all(".edge", figure) : [];
  const found = new Set([position]);
  for (const step of found) {
    for (const parent of parentsOf(step)) found.add(parent);
    for (const edge of edges) if (+edge.dataset.to === step) found.add(+edge.dataset.from);
  }
  if (!figure || hasNode(figure, position)) return found;
  // A learned clause has no node. It comes from the reasons of the literals between the cut and the conflict.
  const start = steps.findIndex((step) => step.dataset.figure === figure.dataset.figure);
  const resolved = new Set([position]);
  for (const step of resolved) if (step >= start) for (const parent of parentsOf(step)) resolved.add(parent);
  for (const { dataset } of edges) {
    if (parentsOf(+dataset.to).some((reason) => resolved.has(reason))) found.add(+dataset.from).add(+dataset.to);
  }
  return found;
}

// The two parents may be far apart in the graph, so they are set above their resolvent as well.
function showFamily(position) {
  const family = byId("family");
  if (!family) return;
  const members = [...parentsOf(position), position];
  family.hidden = members.length !== 3;
  family.replaceChildren(...members.map((member) => {
    const [number, text, reason] = steps[member].children;
    const line = document.createElement("div");
    line.append(`${number.textContent} ${text.textContent}`, member === position ? reason.cloneNode(true) : "");
    return line;
  }));
}

function paint(selected) {
  const figure = figureAt(hasNode(figureAt(current), selected) ? current : (selected ?? current));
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
  showFamily(selected ?? current);
  shown = selected ?? current;
}

const shownView = () => document.querySelector("figure:not([hidden]) .view");
const zoomOf = (view) => +view?.style.getPropertyValue("--zoom") || 1;

// The point at `x` and `y` in the view stays where it is.
function zoom(view, wanted, x = view?.clientWidth / 2, y = view?.clientHeight / 2) {
  if (!view) return;
  const next = Math.min(4, Math.max(wanted, Math.min(fitting(view), READABLE)));
  const [ratio, left, top] = [next / zoomOf(view), view.scrollLeft + x, view.scrollTop + y];
  view.style.setProperty("--zoom", next);
  view.scrollTo(left * ratio - x, top * ratio - y);
}

function fitting(view) {
  const { width, height } = view.firstChild.viewBox.baseVal;
  return Math.min(2, (view.offsetWidth - 2) / width, (view.offsetHeight - 2) / height);
}

// Brings a step's node into view at a size that can be read, with its parents if there is room.
function reveal(position) {
  const view = shownView();
  if (!view) return;
  if (!view.style.length) zoom(view, Math.max(fitting(view), READABLE));
  const node = hasNode(view, position) ?? view.querySelector(".node.lit.failure") ?? all(".node:not(.later)", view).at(-1);
  if (!node) return;
  if (zoomOf(view) < READABLE) zoom(view, READABLE);
  const frame = view.getBoundingClientRect();
  const boxes = [node, ...parentsOf(position).map((parent) => hasNode(view, parent))].filter(Boolean).map((own) => own.getBoundingClientRect());
  const shift = (low, high, room) => {
    let [from, to] = [Math.min(...boxes.map((box) => box[low])), Math.max(...boxes.map((box) => box[high]))];
    if (to - from > room) [from, to] = [boxes[0][low], boxes[0][high]];
    return from >= frame[low] && to <= frame[low] + room ? 0 : (from + to - room) / 2 - frame[low];
  };
  view.scrollBy(shift("left", "right", view.clientWidth), shift("top", "bottom", view.clientHeight));
}

// A page in a notebook has no storage, and then starts from the top each time.
const place = `certsat place ${location.pathname} ${steps.length} ${steps.slice(0, 50).map((step) => step.textContent)}`;
function remembered(position) {
  try {
    return position === undefined ? +sessionStorage.getItem(place) : sessionStorage.setItem(place, position);
  } catch {
    return 0;
  }
}

function go(position, selected) {
  if (steps.length === 0) return;
  const hadFocus = document.activeElement.matches(".step");
  steps[current].classList.remove("current");
  steps[current].tabIndex = -1;
  current = Math.max(0, Math.min(position, steps.length - 1));
  steps[current].classList.add("current");
  steps[current].tabIndex = 0;
  steps[current].parentElement.open = true;
  if (hadFocus) steps[current].focus({ preventScroll: true });
  byId("place").value = `${current + 1} / ${steps.length}`;
  byId("first").disabled = byId("back").disabled = current === 0;
  byId("last").disabled = byId("forward").disabled = current === steps.length - 1;
  paint(selected);
  // `scrollIntoView` would also move a page that has this one in a frame.
  const [own, list] = [steps[current], byId("steps")].map((element) => element.getBoundingClientRect());
  byId("steps").scrollBy(0, Math.min(own.top - list.top - 8, Math.max(0, own.bottom - list.bottom + 8)));
  reveal(current);
  remembered(current);
}

const moves = {
  first: () => go(0),
  back: () => go(current - 1),
  forward: () => go(current + 1),
  last: () => go(steps.length - 1),
  in: () => zoom(shownView(), zoomOf(shownView()) * 1.25),
  out: () => zoom(shownView(), zoomOf(shownView()) / 1.25),
  fit() {
    if (shownView()) zoom(shownView(), Math.max(fitting(shownView()), READABLE));
    reveal(shown);
  },
  whole: () => zoom(shownView(), 0),
  theme() {
    const { style } = document.documentElement;
    const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  },
};
// A presenter's remote sends the page keys.
const keys = { Home: "first", ArrowLeft: "back", PageUp: "back", ArrowRight: "forward", PageDown: "forward", End: "last", "+": "in", "=": "in", "-": "out", 0: "fit" };

for (const [id, move] of Object.entries(moves)) byId(id)?.addEventListener("click", move);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") paint();
  // With the focus in the graph, the arrows pan it.
  if (event.target.matches?.(".view") && event.key.startsWith("Arrow")) return;
  if (positions.has(event.target) && ["Enter", " ", "ArrowUp", "ArrowDown"].includes(event.key)) {
    event.preventDefault();
    if (event.key.startsWith("Arrow")) go(positions.get(event.target) + (event.key === "ArrowUp" ? -1 : 1));
    else event.target.click();
  }
  if (!byId(keys[event.key]) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  moves[keys[event.key]]();
});
// Touch pans by itself. A mouse drags, and the wheel zooms with Ctrl, which is also how a touchpad pinches.
let dragged = 0;
addEventListener("pointerdown", () => (dragged = 0));
for (const view of all(".view")) {
  view.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "mouse" || event.buttons !== 1) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    view.scrollBy(-event.movementX, -event.movementY);
  });
  view.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const frame = view.getBoundingClientRect();
    zoom(view, zoomOf(view) * (event.deltaY < 0 ? 1.1 : 1 / 1.1), event.clientX - frame.left, event.clientY - frame.top);
  }, { passive: false });
}
document.querySelector("main").addEventListener("click", (event) => {
  if (dragged > 4 && event.detail > 0) return;
  const part = event.target.closest(".step, .node");
  const selected = part ? (positions.get(part) ?? +part.dataset.step) : undefined;
  if (selected > current) go(selected, selected);
  else paint(selected);
  if (selected !== undefined) reveal(selected);
});
go(remembered());
