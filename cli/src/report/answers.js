// The charts and the table of families.
//
// A clamp is a number: twice its component's, plus its value. A family is a list of slots, each a list of clamps, and
// stands for every choice of one clamp from each slot. It is never expanded as a whole, and counts are BigInts.
// For an ensemble, a family also has the `share` of the networks in which its answers work, and the largest come first.

const PAGE_ROWS = 100;
const MEMBERS_AT_ONCE = 50;
const CLAMPS_IN_A_SLOT = 12;
const CHARTED_CLAMPS = 60;

const state = { size: null, matches: [], page: 0, chosen: null };

const spelled = (clamp) => `${data.components[clamp >> 1].spelling}=${clamp & 1}`;
const shown = (clamp) => `${data.components[clamp >> 1].name}=${clamp & 1}`;
const direction = (clamp) => (clamp & 1 ? "on" : "off");
const countOf = (family) => family.reduce((count, slot) => count * BigInt(slot.length), 1n);
const totalOf = (families) => families.reduce((sum, family) => sum + countOf(family), 0n);
const total = totalOf(data.families);

const shares = data.shares?.flatMap((share) => Array(share.families).fill(share));
shares?.forEach((share, place) => (data.families[place].share = share));

// The answers of a family are numbered so that the last slot changes fastest.
function memberOf(family, number) {
  const clamps = family.toReversed().map((slot) => {
    const clamp = slot[number % slot.length];
    number = Math.floor(number / slot.length);
    return clamp;
  });
  return clamps.sort((a, b) => a - b);
}

// A term is NAME or NAME=VALUE, perhaps after `!`. A name that no component has in full matches as a part, in any case.
function parseTerm(term) {
  const [, not, wanted, value] = term.match(/^(!?)\s*(.*?)\s*(?:=\s*([01]?))?$/s);
  const lower = wanted.toLowerCase();
  const tests = [(name) => name === wanted, (name) => name.toLowerCase() === lower, (name) => name.toLowerCase().includes(lower)];
  const hits = new Set();
  for (const test of tests) {
    for (const [number, { name, id, spelling }] of Object.entries(data.components)) {
      if (![name, id, spelling].some(test)) continue;
      if (value !== "1") hits.add(2 * number);
      if (value !== "0") hits.add(2 * number + 1);
    }
    if (hits.size) break;
  }
  return { wanted: !not, hits };
}

// Commas part the terms, except within a quoted name.
const typedTerms = () => (byId("filter").value.match(/(?:"(?:\\.|[^"\\])*"|[^,])+/g) ?? []).map((term) => term.trim()).filter((term) => term && term !== "!");

// The answers of a family that match a term, as families that share no answer: one for each slot that can be the first
// to hold a wanted clamp.
function narrowed(family, { wanted, hits }) {
  const without = family.map((slot) => slot.filter((clamp) => !hits.has(clamp)));
  const withFirstHit = (slot, place) => [...without.slice(0, place), slot.filter((clamp) => hits.has(clamp)), ...family.slice(place + 1)];
  const parts = (wanted ? family.map(withFirstHit) : [without]).filter((part) => part.every((slot) => slot.length));
  return parts.map((part) => Object.assign(part, { share: family.share }));
}

function applyFilter() {
  const terms = typedTerms().map(parseTerm);
  const matching = terms.reduce((families, term) => families.flatMap((family) => narrowed(family, term)), data.families);
  state.matches = matching.filter((family) => state.size === null || family.length === state.size);
  const filtered = terms.length > 0 || state.size !== null;
  const share = filtered ? `${grouped(totalOf(state.matches))} of ` : "";
  byId("matches").textContent = `${share}${grouped(total)}, in ${counted(state.matches.length, "family", "families")}`;
  byId("clear").disabled = !filtered;
  byId("none").hidden = state.matches.length > 0;
  byId("none").textContent = total ? "No answer matches the filter." : "No perturbation was found.";
  showSizes(matching);
  showClamps(state.matches);
  showPage(0);
}

function bar(label, figure, share, className, onclick) {
  const button = Object.assign(element("button", "", className), { title: label, onclick });
  button.append(element("span", label), element("span", figure));
  button.style.setProperty("--share", `${share > 0 ? Math.max(1, 100 * share) : 0}%`);
  return button;
}

function showSizes(families) {
  const largest = data.families.reduce((most, family) => Math.max(most, family.length), -1);
  const counts = Array(largest + 1).fill(0n);
  for (const family of families) counts[family.length] += countOf(family);
  const most = Math.max(1, ...counts.map(Number));
  const [first, last] = largest === 0 ? [0, 0] : [1, Math.min(data.maxSize, Math.max(largest + 1, 10))];
  byId("sizes").replaceChildren();
  for (let size = first; size <= last; size++) {
    const count = counts[size] ?? 0n;
    const finished = data.completeUpTo !== null && size <= data.completeUpTo;
    const figure = finished ? grouped(count) : count ? `at least ${grouped(count)}` : "unknown";
    const button = bar(counted(size, "clamp"), figure, Number(count) / most, "", () => {
      state.size = state.size === size ? null : size;
      applyFilter();
    });
    button.disabled = !count && state.size !== size;
    button.setAttribute("aria-pressed", state.size === size);
    byId("sizes").append(button);
  }
}

function showClamps(families) {
  const uses = new Map();
  for (const family of families) {
    const count = countOf(family);
    for (const slot of family) for (const clamp of slot) uses.set(clamp, (uses.get(clamp) ?? 0n) + count / BigInt(slot.length));
  }
  const ranked = [...uses].sort(([a, ofA], [b, ofB]) => Number(ofB - ofA) || a - b);
  const typed = typedTerms();
  byId("clamps").replaceChildren(...ranked.slice(0, CHARTED_CLAMPS).map(([clamp, count]) => {
    const others = typed.filter((term) => term !== spelled(clamp));
    const pressed = others.length < typed.length;
    const button = bar(shown(clamp), grouped(count), Number(count) / Number(ranked[0][1]), direction(clamp), () => {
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
  const families = state.matches.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
  byId("answers").replaceChildren(...families.map(familyRow));
  byId("rows").scrollTop = 0;
  byId("pages").hidden = pages === 1;
  byId("page").textContent = `Page ${grouped(page + 1)} of ${grouped(pages)}`;
  byId("previous").disabled = page === 0;
  byId("next").disabled = page + 1 === pages;
  choose(byId("answers").firstChild, families.length ? memberOf(families[0], 0) : null);
}

function chip(clamp) {
  return Object.assign(element("span", shown(clamp), `clamp ${direction(clamp)}`), { title: data.components[clamp >> 1].id });
}

function slotOf(clamps) {
  if (clamps.length === 1) return chip(clamps[0]);
  const slot = element("span", "", "slot");
  clamps.slice(0, CLAMPS_IN_A_SLOT).forEach((clamp, place) => slot.append(place ? " or " : "", chip(clamp)));
  if (clamps.length > CLAMPS_IN_A_SLOT) slot.append(` or ${grouped(clamps.length - CLAMPS_IN_A_SLOT)} more`);
  return slot;
}

function shareCell(share) {
  const cell = Object.assign(element("td", "", "share"), { title: share?.text ?? "" });
  if (share) cell.appendChild(element("div", share.percent)).style.setProperty("--share", `${parseFloat(share.percent) || 0}%`);
  return cell;
}

// A row that chooses `clamps`. The arrow keys go from row to row.
function row(className, size, parts, count, clamps, share) {
  const [line, cell] = [element("tr", "", className), element("td")];
  parts.forEach((part) => cell.append(part, " "));
  line.append(element("td", size), cell, ...(shares ? [shareCell(share)] : []), element("td", count));
  line.tabIndex = 0;
  line.onfocus = () => clamps && choose(line, clamps);
  line.addEventListener("click", line.onfocus);
  line.onkeydown = (event) => {
    const neighbour = { ArrowDown: line.nextSibling, ArrowUp: line.previousSibling }[event.key];
    if (event.key === "Enter") line.click();
    if (!neighbour) return;
    event.preventDefault();
    neighbour.focus();
  };
  return line;
}

// A family of several answers opens into them, and closes again.
function familyRow(family) {
  const count = countOf(family);
  const parts = family.length ? family.map(slotOf) : ["No clamp is needed."];
  const line = row("family", family.length, parts, grouped(count), memberOf(family, 0), family.share);
  if (count === 1n) return line;
  line.ariaExpanded = "false";
  line.addEventListener("click", () => {
    line.ariaExpanded = String(line.ariaExpanded === "false");
    while (line.nextSibling?.matches(".member, .more")) line.nextSibling.remove();
    if (line.ariaExpanded === "true") line.after(...memberRows(family, 0));
  });
  return line;
}

function memberRows(family, first) {
  const left = countOf(family) - BigInt(first);
  const rows = Array.from({ length: Math.min(MEMBERS_AT_ONCE, Number(left)) }, (_, offset) => {
    const clamps = memberOf(family, first + offset);
    return row("member", "", clamps.map(chip), "", clamps);
  });
  if (left <= MEMBERS_AT_ONCE) return rows;
  const more = row("more", "", [`Show more of the other ${grouped(left - BigInt(MEMBERS_AT_ONCE))}`], "", null);
  more.addEventListener("click", () => more.replaceWith(...memberRows(family, first + MEMBERS_AT_ONCE)));
  return [...rows, more];
}

function choose(line, clamps) {
  state.chosen?.classList.remove("chosen");
  state.chosen = line;
  line?.classList.add("chosen");
  figure.show(clamps?.map(spelled).join(", ") ?? null, clamps && data.accounts[clamps.join(" ")]);
}

byId("share").hidden = !shares;
byId("cut").hidden = !data.isCut;
byId("cut").textContent = `This page has only the ${grouped(data.families.length)} families that were found first.`;
byId("filter").oninput = applyFilter;
byId("clear").onclick = () => {
  [byId("filter").value, state.size] = ["", null];
  applyFilter();
};
byId("previous").onclick = () => showPage(state.page - 1);
byId("next").onclick = () => showPage(state.page + 1);
applyFilter();
