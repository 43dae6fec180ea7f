/**
 * @typedef {{text: string, outcome: string, headline: string, reasons: string[], chain: ?number}} Statement
 * @typedef {{statements: Statement[], optimized: number[], near: number, before: ?number, after: ?number, graph: ?number}} Line
 * @typedef {{id: ?string, label: string, role: string, next: ?number}} Hop
 * @type {{lines: Object<string, Line>, hops: Object<number, Hop>, names: string[], sets: [number[], number][], graphs: Graph[]}}
 */
const details = JSON.parse(document.getElementById("details").textContent);
const [source, optimized, reason, live, graph] =
  ["source", "optimized", "reason", "live", "graph"].map((id) => document.getElementById(id));
const rows = [...source.querySelectorAll(".row")];
let current = -1;
/** The rows that carry a highlight. @type {Element[]} */
let marked = [];

/** Strings become text nodes, never markup. @type {(name: string, style: string, ...children: (Node|string)[]) => HTMLElement} */
function element(name, style, ...children) {
  const made = document.createElement(name);
  made.className = style;
  made.append(...children);
  return made;
}

/** Sets what stands between backquotes as code. @type {(text: string) => (Node|string)[]} */
const prose = (text) => text.split("`").map((part, index) => (index % 2 ? element("code", "", part) : part));

/** @type {(first: ?number) => Hop[]} */
function chainFrom(first) {
  const hops = [];
  for (let link = first; link !== null; link = details.hops[link].next) hops.push(details.hops[link]);
  return hops;
}

/** @type {(hop: Hop) => HTMLElement} */
function showHop({ id, label, role }) {
  const place = element(id === null ? "span" : "a", "", label);
  if (id !== null) Object.assign(place, { href: `#${id}`, title: document.getElementById(id)?.firstChild.textContent.trim() });
  return element("li", "", place, element("span", "", ...prose(role)));
}

/** @type {(statement: Statement) => HTMLElement} */
function showStatement({ text, outcome, headline, reasons, chain }) {
  const shown = element("div", `verdict ${outcome}`, element("strong", "", headline), element("code", "", text));
  shown.append(...reasons.map((sentence) => element("p", "", ...prose(sentence))));
  if (chain !== null) {
    shown.append(element("p", "", outcome === "kept" ? "It stays because:" : "The rest stays because:"));
    shown.append(element("ol", "chain", ...chainFrom(chain).map(showHop)));
  }
  return shown;
}

/** Marks the members that the other set lacks. @type {(title: string, set: number, other: number) => HTMLElement[]} */
function showSet(title, set, other) {
  const [members, size] = details.sets[set], [others, otherSize] = details.sets[other];
  const differs = (member) => others.length === otherSize && !others.includes(member);
  const items = members.map((member) => element("li", differs(member) ? "differs" : "", details.names[member]));
  const rest = size === 0 ? "Nothing." : size > members.length ? `And ${size - members.length} more.` : "";
  return [element("h3", "", title), element("ul", "names", ...items), element("p", "note", rest)];
}

/** @type {(line: Line | undefined) => void} */
function showDetails(line) {
  const note = (text) => element("p", "note", text);
  reason.replaceChildren(...(line ? line.statements.map(showStatement) : [note("No statement starts on this line.")]));
  if (!line || line.before === null || line.after === null) {
    for (const pane of [live, graph]) pane.replaceChildren(note(line ? "The certificate gives this line no type." : ""));
    return;
  }
  live.replaceChildren(...showSet("Before", line.before, line.after), ...showSet("After", line.after, line.before));
  const drawn = details.graphs[line.graph];
  const caption = `Live variables and cells are green.${drawn.partial ? " Some are left out." : ""}`;
  graph.replaceChildren(...(drawn.nodes.length ? [drawGraph(drawn), note(caption)] : [note("No variable in use here holds an address.")]));
}

/** Brings a source row into sight, and its counterpart level with it. @type {(row: HTMLElement, counterpart: ?HTMLElement) => void} */
function reveal(row, counterpart) {
  const top = () => row.offsetTop - source.scrollTop;
  if (top() < 0 || top() + row.offsetHeight > source.clientHeight) source.scrollTop += top() - source.clientHeight / 2;
  if (counterpart) optimized.scrollTop = counterpart.offsetTop - top();
}

/** @type {(index: number) => void} */
function select(index) {
  const row = rows[index];
  if (!row) return;
  rows[current]?.removeAttribute("aria-selected");
  current = index;
  row.setAttribute("aria-selected", "true");
  source.setAttribute("aria-activedescendant", row.id);
  const line = details.lines[row.id];
  const results = (line?.optimized ?? []).map((number) => document.getElementById(`O${number}`));
  const hops = (line?.statements ?? []).flatMap(({ chain }) => chainFrom(chain));
  const chained = hops.map(({ id }) => document.getElementById(id)).filter(Boolean);
  for (const old of marked) old.classList.remove("selected", "chained");
  for (const member of chained) member.classList.add("chained");
  for (const member of [row, ...results]) member.classList.add("selected");
  marked = [row, ...results, ...chained];
  showDetails(line);
  reveal(row, results[0] ?? document.getElementById(`O${line?.near}`));
}

/** Selects a row, and makes the page's address name it. @type {(index: number) => void} */
function go(index) {
  select(index);
  if (rows[index]) history.replaceState(null, "", `#${rows[index].id}`);
}

/** @type {(row: Element) => boolean} */
const isChanged = (row) => !row.matches(".plain, .kept:not(.doubted)");
/** @type {(id: ?string) => number} */
const indexOf = (id) => rows.findIndex((row) => row.id === id);
/** @type {() => number} */
const pageOfRows = () => Math.floor(source.clientHeight / rows[0].offsetHeight);

/** The row of the next line in the selected line's chain. @type {() => number} */
function nextInChain() {
  const hops = (details.lines[rows[current].id]?.statements ?? []).flatMap(({ chain }) => chainFrom(chain));
  return indexOf(hops.find(({ id }) => id !== null && id !== rows[current].id)?.id);
}

/** @type {Object<string, () => number>} */
const letters = {
  j: () => current + 1,
  k: () => current - 1,
  n: () => rows.findIndex((row, index) => index > current && isChanged(row)),
  p: () => rows.findLastIndex((row, index) => index < current && isChanged(row)),
  f: nextInChain,
};
/** These scroll the other panes as usual. @type {Object<string, () => number>} */
const sourceKeys = {
  ArrowDown: letters.j,
  ArrowUp: letters.k,
  PageDown: () => Math.min(current + pageOfRows(), rows.length - 1),
  PageUp: () => Math.max(current - pageOfRows(), 0),
  Home: () => 0,
  End: () => rows.length - 1,
};

document.addEventListener("keydown", (event) => {
  const isInSource = event.target === source || event.target === document.body;
  const move = letters[event.key] ?? (isInSource ? sourceKeys[event.key] : undefined);
  if (!move || event.ctrlKey || event.metaKey || event.altKey || !rows.length) return;
  event.preventDefault();
  go(move());
  source.focus({ preventScroll: true });
});
source.addEventListener("click", (event) => go(rows.indexOf(event.target.closest(".row"))));
optimized.addEventListener("click", (event) => {
  const number = Number(event.target.closest(".row")?.dataset.n);
  go(rows.findIndex((row) => details.lines[row.id]?.optimized.includes(number)));
});
window.addEventListener("hashchange", () => {
  select(indexOf(location.hash.slice(1)));
  source.focus({ preventScroll: true });
});
// The browser scrolls to the address's line only after this script has run.
window.addEventListener("load", () => select(current));
document.getElementById("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
});

select([indexOf(location.hash.slice(1)), rows.findIndex(isChanged), 0].find((index) => index >= 0));
source.focus({ preventScroll: true });
