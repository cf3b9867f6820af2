"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const DECIDING = ["dp", "units", "dpll", "cdcl"];
// A link has the task and these fields after its `#`, which no server sees.
const LINKED = ["formula", "method", "decide", "target"];

const compiled = (async () => {
  const packed = Uint8Array.from(atob(byId("wasm").textContent), (letter) => letter.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
})();
const script = URL.createObjectURL(new Blob([byId("worker").textContent], { type: "text/javascript" }));

// It does one request at a time. A request that is stopped, or overtaken by another, gives nothing.
class Runner {
  stop() {
    if (!this.settle) return;
    this.worker.terminate();
    this.settle();
    this.worker = this.settle = undefined;
  }

  async ask(request, formula = "", proof = "") {
    const module = await compiled;
    this.stop();
    if (!this.worker) (this.worker = new Worker(script)).postMessage(module);
    return new Promise((settle) => {
      this.settle = settle;
      this.worker.onmessage = ({ data }) => {
        this.settle = undefined;
        settle(data);
      };
      this.worker.postMessage([JSON.stringify(request), formula, proof]);
    });
  }
}

const [reader, runner] = [new Runner(), new Runner()];
let task = "explain";
let edited = byId("formula");
let runs = 0;

// Marks the place of an error in the formula, behind the text that is being typed.
function showFault(error = "") {
  const [, line, column, cause] = error.match(/^formula:(\d+):(?:(\d+):)? (.*)/) ?? [];
  byId("fault").textContent = line ? `Line ${line}: ${cause}` : error;
  byId("formula").setAttribute("aria-invalid", error !== "");
  byId("marks").replaceChildren(...byId("formula").value.split("\n").flatMap((text, at) => {
    if (at + 1 !== +line) return `${text}\n`;
    const [letters, mark] = [[...text], document.createElement("mark")];
    const [from, to] = column ? [column - 1, +column] : [0, letters.length];
    mark.append(letters.slice(from, to).join("") || " ");
    return [letters.slice(0, from).join(""), mark, `${letters.slice(to).join("")}\n`];
  }));
  byId("marks").scrollTop = byId("formula").scrollTop;
}

async function checkFormula() {
  const reply = await reader.ask({ task: "parse" }, byId("formula").value);
  if (reply) showFault(reply.error);
}

function show({ status = "", text = "", page = "", error = "" }) {
  byId("status").textContent = error ? "That did not work" : status;
  byId("status").className = error || /^(wrong|not |unreadable)/.test(status) ? "bad" : "";
  byId("text").textContent = error || text;
  byId("printed").hidden = !(error || text);
  byId("printed").open = !page || task === "check";
  byId("printed").classList.toggle("alone", !page);
  // A new frame, unlike a new page in the old one, adds nothing to the history.
  byId("page")?.remove();
  if (page) byId("result").append(Object.assign(document.createElement("iframe"), { id: "page", title: "Result", srcdoc: page }));
}

function request() {
  const [formula, method] = [byId("formula").value, byId("method").value];
  const [dimacs, certificate] = ["dimacs", "certificate"].map((id) => byId(id).files[0]);
  if (task === "check") return dimacs && certificate && [{ task, names: [dimacs.name, certificate.name] }, dimacs, certificate];
  const decide = DECIDING.includes(method) ? byId("decide").value : "";
  return [{ task, method, decide, form: byId("target").value }, formula, byId("proof").value];
}

async function run() {
  const [asked, own] = [request(), ++runs];
  if (!asked) runner.stop();
  show({ status: asked ? "working…" : "choose both files" });
  byId("stop").disabled = !asked;
  byId("result").setAttribute("aria-busy", Boolean(asked));
  if (!asked) return;
  const reply = await runner.ask(...asked);
  if (own !== runs) return;
  byId("stop").disabled = true;
  show(reply ?? { status: "stopped" });
  byId("result").setAttribute("aria-busy", false);
}

function writeLink() {
  history.replaceState(null, "", `#${new URLSearchParams([["task", task], ...LINKED.map((id) => [id, byId(id).value]).filter(([id, value]) => value || id === "formula")])}`);
}

function showFields() {
  for (const button of all("#tasks button")) button.setAttribute("aria-pressed", button.value === task);
  for (const part of all("[data-tasks]")) part.hidden = !part.dataset.tasks.split(" ").includes(task);
  byId("ordering").hidden ||= !DECIDING.includes(byId("method").value);
}

function update() {
  showFields();
  writeLink();
  checkFormula();
  return run();
}

function readLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  task = all("#tasks button").find((button) => button.value === link.get("task"))?.value ?? "explain";
  for (const id of LINKED) if (link.has(id) || link.has("formula")) byId(id).value = link.get(id) ?? "";
  byId("target").value ||= "cnf";
  update();
}

for (const button of all("#tasks button")) {
  button.addEventListener("click", () => {
    task = button.value;
    update();
  });
}
for (const button of all("#signs button")) {
  button.addEventListener("click", () => {
    if (!edited.offsetParent) edited = byId("formula");
    edited.setRangeText(button.textContent, edited.selectionStart, edited.selectionEnd, "end");
    edited.focus();
    edited.dispatchEvent(new Event("input"));
  });
}
for (const area of all("textarea")) {
  area.addEventListener("focus", () => (edited = area));
  area.addEventListener("keydown", (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && update());
}
for (const choice of all("select, [type=file]")) choice.addEventListener("change", update);
let typing;
byId("formula").addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(() => (writeLink(), checkFormula()), 250);
});
byId("formula").addEventListener("scroll", () => (byId("marks").scrollTop = byId("formula").scrollTop));
// A typed proof survives a reload, but stays out of the link. A browser may refuse its storage.
byId("proof").addEventListener("input", () => {
  try { sessionStorage.setItem("certsat proof", byId("proof").value); } catch {}
});
try { byId("proof").value = sessionStorage.getItem("certsat proof") ?? ""; } catch {}

byId("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  await update();
  byId("result").scrollIntoView({ block: "nearest" });
});
byId("stop").addEventListener("click", () => runner.stop());
byId("exercise").addEventListener("click", async () => {
  const reply = await runner.ask({ task: "exercise", steps: 6, seed: Math.floor(Math.random() * 2 ** 32) });
  if (!reply?.text) return;
  byId("formula").value = reply.text.trimEnd();
  update();
});
byId("share").addEventListener("click", async () => {
  writeLink();
  try {
    await navigator.clipboard.writeText(location.href);
    byId("share").textContent = "Copied";
    setTimeout(() => (byId("share").textContent = "Copy link"), 1500);
  } catch {
    prompt("Copy this link:", location.href);
  }
});

runner.ask({ task: "choices" }).then(({ text }) => {
  const [methods, forms] = JSON.parse(text);
  byId("method").append(...methods.map(([name, title]) => new Option(title, name)));
  byId("target").append(...forms.map((name) => new Option(name, name, name === "cnf", name === "cnf")));
  addEventListener("hashchange", readLink);
  readLink();
}).catch((trouble) => show({ error: `This browser cannot run certsat: ${trouble.message}` }));
showFields();
// A saved page has no server, and needs none.
navigator.serviceWorker?.register("offline.js").catch(() => {});
