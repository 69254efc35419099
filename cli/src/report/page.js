// The charts and the table. A clamp is a number: twice its component's, plus its value.
// Only one page of rows is ever in the document, and names enter it through `textContent` alone.

const PAGE_ROWS = 100;
const CHARTED_CLAMPS = 60;
// A larger cone opens with only the paths from the chosen clamps.
const LEGIBLE_CONE = 150;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { components } = data;
const total = data.bySize.reduce((sum, count) => sum + count, 0);
const cone = new Cone(byId("cone"), components, data.targets);
const state = { size: null, matches: [], page: 0, chosen: undefined };

// Row `r` has the clamps from starts[r] up to starts[r + 1] of data.rows.
const starts = [0];
data.bySize.forEach((count, size) => {
  for (let left = count; left > 0 && starts.length <= data.rowCount; left--) starts.push(starts.at(-1) + size);
});
const clampsOf = (row) => data.rows.slice(starts[row], starts[row + 1]);

const grouped = (number) => number.toLocaleString("en-US");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const spelled = (clamp) => `${components[clamp >> 1].name}=${clamp & 1}`;
const shown = (clamp) => `${describe(components[clamp >> 1])}=${clamp & 1}`;
const direction = (clamp) => (clamp & 1 ? "on" : "off");

function element(tag, textContent = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

function showQuestion() {
  document.title = `${data.goal} in ${data.model}: Trapline`;
  byId("goal").textContent = data.goal;
  byId("question").append(
    element("span", `${data.model}, ${counted(data.modelSize, "component")}`),
    ...data.options.map((option) => element("code", option.join(" "))),
    element("span", `Trapline ${data.version}`),
  );
  byId("status").textContent = data.closingLine;
  byId("status").classList.toggle("warning", !data.complete);
  byId("cut").hidden = data.rowCount === total;
  byId("cut").textContent = `The table and its filter cover only the first ${grouped(data.rowCount)} of ${grouped(total)} answers.`;
  byId("cone-size").textContent = counted(components.length, "component");
  byId("view").value = components.length > LEGIBLE_CONE ? "paths" : "all";
  byId("view").options[0].disabled = components.length > Cone.MAX_DRAWN;
}

// A term is NAME or NAME=VALUE, perhaps after `!`. A name that no component has in full matches as a part, in any case.
function parseTerm(term) {
  const [, not, wanted, value] = term.match(/^(!?)\s*(.*?)\s*(?:=\s*([01]?))?$/s);
  const lower = wanted.toLowerCase();
  const tests = [(name) => name === wanted, (name) => name.toLowerCase() === lower, (name) => name.toLowerCase().includes(lower)];
  const hits = new Uint8Array(2 * components.length);
  for (const test of tests) {
    components.forEach(({ name, label }, index) => {
      if (!test(name) && (label === null || !test(label))) return;
      hits[2 * index] = value !== "1";
      hits[2 * index + 1] = value !== "0";
    });
    if (hits.includes(1)) break;
  }
  return { wanted: !not, hits };
}

const typedTerms = () => byId("filter").value.split(",").map((term) => term.trim()).filter((term) => term && term !== "!");

function applyFilter() {
  const terms = typedTerms().map(parseTerm);
  let bySize = data.bySize.map(() => 0);
  let uses = new Array(2 * components.length).fill(0);
  state.matches = [];
  for (let row = 0; row < data.rowCount; row++) {
    const clamps = clampsOf(row);
    if (!terms.every(({ wanted, hits }) => clamps.some((clamp) => hits[clamp]) === wanted)) continue;
    bySize[clamps.length]++;
    if (state.size !== null && clamps.length !== state.size) continue;
    state.matches.push(row);
    for (const clamp of clamps) uses[clamp]++;
  }
  const filtered = terms.length > 0 || state.size !== null;
  if (terms.length === 0) bySize = data.bySize;
  if (!filtered) uses = components.flatMap((component) => component.uses);
  byId("matches").textContent = filtered ? `${grouped(state.matches.length)} of ${grouped(data.rowCount)}` : grouped(total);
  byId("clear").disabled = !filtered;
  byId("none").hidden = state.matches.length > 0;
  byId("none").textContent = total ? "No answer matches the filter." : "No perturbation was found.";
  showSizes(bySize);
  showClamps(uses);
  showPage(0);
  choose(state.matches[0]);
}

function bar(label, figure, share, className, onclick) {
  const button = Object.assign(element("button", "", className), { title: label, onclick });
  button.append(element("span", label), element("span", figure));
  button.style.setProperty("--share", `${share > 0 ? Math.max(1, 100 * share) : 0}%`);
  return button;
}

function showSizes(bySize) {
  const most = Math.max(1, ...bySize);
  const first = bySize[0] === undefined || data.bySize[0] === 0 ? 1 : 0;
  const last = first === 0 ? 0 : Math.min(data.maxSize, Math.max(bySize.length, 10));
  byId("sizes").replaceChildren();
  for (let size = first; size <= last; size++) {
    const count = bySize[size] ?? 0;
    const finished = data.completeUpTo !== null && size <= data.completeUpTo;
    const figure = finished ? grouped(count) : count ? `at least ${grouped(count)}` : "unknown";
    const button = bar(counted(size, "clamp"), figure, count / most, "", () => {
      state.size = state.size === size ? null : size;
      applyFilter();
    });
    button.disabled = count === 0 && state.size !== size;
    button.setAttribute("aria-pressed", state.size === size);
    byId("sizes").append(button);
  }
}

function showClamps(uses) {
  const ranked = [...uses.keys()].filter((clamp) => uses[clamp] > 0).sort((a, b) => uses[b] - uses[a]);
  const typed = typedTerms();
  byId("clamps").replaceChildren(...ranked.slice(0, CHARTED_CLAMPS).map((clamp) => {
    const others = typed.filter((term) => term !== spelled(clamp));
    const pressed = others.length < typed.length;
    const button = bar(shown(clamp), grouped(uses[clamp]), uses[clamp] / uses[ranked[0]], direction(clamp), () => {
      byId("filter").value = (pressed ? others : [...typed, spelled(clamp)]).join(", ");
      applyFilter();
    });
    button.setAttribute("aria-pressed", pressed);
    return button;
  }));
}

function showPage(page) {
  state.page = page;
  const pages = Math.max(1, Math.ceil(state.matches.length / PAGE_ROWS));
  byId("answers").replaceChildren(...state.matches.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS).map(tableRow));
  byId("rows").scrollTop = 0;
  byId("page").textContent = `Page ${grouped(page + 1)} of ${grouped(pages)}`;
  byId("previous").disabled = page === 0;
  byId("next").disabled = page + 1 === pages;
}

function tableRow(row) {
  const clamps = clampsOf(row);
  const [line, cell] = [element("tr", "", row === state.chosen ? "chosen" : ""), element("td", clamps.length ? "" : "No clamp is needed.")];
  clamps.forEach((clamp) => cell.append(element("span", shown(clamp), `clamp ${direction(clamp)}`), " "));
  line.append(element("td", clamps.length), cell);
  line.dataset.row = row;
  line.tabIndex = 0;
  line.onclick = line.onfocus = () => choose(row);
  line.onkeydown = (event) => {
    const neighbour = { ArrowDown: line.nextSibling, ArrowUp: line.previousSibling }[event.key];
    if (!neighbour) return;
    event.preventDefault();
    neighbour.focus();
  };
  return line;
}

function choose(row) {
  state.chosen = row;
  for (const line of byId("answers").children) line.classList.toggle("chosen", Number(line.dataset.row) === row);
  const clamps = row === undefined ? [] : clampsOf(row);
  byId("chosen").textContent = clamps.map(spelled).join(", ");
  cone.show(clamps, byId("view").value === "all");
}

byId("filter").oninput = applyFilter;
byId("clear").onclick = () => {
  [byId("filter").value, state.size] = ["", null];
  applyFilter();
};
byId("previous").onclick = () => showPage(state.page - 1);
byId("next").onclick = () => showPage(state.page + 1);
byId("view").onchange = () => choose(state.chosen);
byId("zoom-in").onclick = () => cone.zoom(1.5);
byId("zoom-out").onclick = () => cone.zoom(1 / 1.5);
byId("fit").onclick = () => cone.fit();
showQuestion();
applyFilter();
