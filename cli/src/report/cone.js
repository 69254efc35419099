// Draws the cone in rows, by distance from the goal, which is at the bottom.
// Edges of one sign share one path element, so that thousands of them stay quick to move.

class Cone {
  static MAX_DRAWN = 20000;
  static ROW = 58;
  static HEIGHT = 22;
  static GAP = 14;

  constructor(svg, components, targets) {
    Object.assign(this, { svg, components, targets, clamps: [], ruler: new OffscreenCanvas(1, 1).getContext("2d") });
    this.ruler.font = "13px system-ui, sans-serif";
    this.measureDistances();
    this.listen();
  }

  // Breadth first against the edges. `toward` is a component's next step on a shortest path to the goal.
  measureDistances() {
    const distance = (this.distance = this.components.map(() => -1));
    this.toward = new Map();
    const spread = (queue) => {
      queue.forEach((root) => (distance[root] = 0));
      for (const target of queue) {
        for (const [source, sign] of this.components[target].regulators) {
          if (distance[source] >= 0) continue;
          distance[source] = distance[target] + 1;
          this.toward.set(source, [source, target, sign]);
          queue.push(source);
        }
      }
    };
    spread([...this.targets]);
    for (let rest = distance.length - 1; rest >= 0; rest--) if (distance[rest] < 0) spread([rest]);
  }

  // Shows these clamps, in the whole cone or only with their paths to the goal.
  show(clamps, whole) {
    this.clamps = clamps;
    const steps = new Set();
    for (const clamp of clamps) {
      for (let step = this.toward.get(clamp >> 1); step; step = this.toward.get(step[1])) steps.add(step);
    }
    if (!whole) {
      const near = clamps.length ? [] : this.targets.flatMap((target) => this.components[target].regulators);
      const members = [...this.targets, ...clamps.map((clamp) => clamp >> 1), ...[...steps, ...near].map(([source]) => source)];
      this.draw([...new Set(members)].slice(0, Cone.MAX_DRAWN));
    } else if (!this.whole) {
      this.draw([...this.components.keys()]);
    }
    this.whole = whole;
    this.paths.replaceChildren(...this.edgePaths([...steps]));
    const marks = new Map(this.targets.map((target) => [target, this.node(target, "target")]));
    for (const clamp of clamps) marks.set(clamp >> 1, this.node(clamp >> 1, clamp & 1 ? "on" : "off", `=${clamp & 1}`));
    this.marks.replaceChildren(...marks.values());
  }

  draw(members) {
    const { clientWidth, clientHeight } = this.svg;
    this.layOut(members, Math.max(0.5, clientWidth / (clientHeight || 1)));
    this.edges = members.flatMap((target) => this.components[target].regulators.map(([source, sign]) => [source, target, sign]));
    const [plain, nodes] = [this.element("g"), this.element("g")];
    plain.append(...this.edgePaths(this.edges));
    members.forEach((member) => nodes.append(this.node(member, "")));
    [this.paths, this.pointed, this.marks] = ["bold", "bold", "marks"].map((name) => this.element("g", { class: name }));
    this.svg.replaceChildren(plain, this.paths, this.pointed, nodes, this.marks);
    this.fit();
  }

  // Each layer is ordered by the mean place of what it regulates below, and wraps if it is too wide.
  layOut(members, aspect) {
    const layers = new Map();
    let length = 0;
    for (const member of [...members].sort((a, b) => this.distance[a] - this.distance[b])) {
      const box = { member, width: this.widthOf(this.label(member)), x: 0, y: 0 };
      if (!layers.has(this.distance[member])) layers.set(this.distance[member], []);
      layers.get(this.distance[member]).push(box);
      length += box.width + Cone.GAP;
    }
    const limit = Math.max(600, 1.3 * Math.sqrt(length * Cone.ROW * aspect));
    const pulls = new Map();
    const pull = ({ member }) => (pulls.has(member) ? pulls.get(member).sum / pulls.get(member).count : 0);
    let [y, widest] = [0, 0];
    this.boxes = new Map();
    for (const layer of layers.values()) {
      layer.sort((a, b) => pull(a) - pull(b));
      const span = (boxes) => boxes.reduce((sum, box) => sum + box.width + Cone.GAP, 0);
      const rows = Array.from({ length: Math.min(layer.length, Math.ceil(span(layer) / limit)) }, () => []);
      layer.forEach((box, index) => rows[index % rows.length].push(box));
      for (const row of rows) {
        const slack = Math.min(Math.max(40, limit / 7 - 50), Math.max(0, limit - span(row)) / row.length);
        let x = -(span(row) + slack * row.length) / 2;
        widest = Math.max(widest, -2 * x);
        for (const box of row) {
          const room = box.width + Cone.GAP + slack;
          Object.assign(box, { x: x + room / 2, y });
          x += room;
          this.boxes.set(box.member, box);
          for (const [source] of this.components[box.member].regulators) {
            const { sum, count } = pulls.get(source) ?? { sum: 0, count: 0 };
            pulls.set(source, { sum: sum + box.x, count: count + 1 });
          }
        }
        y -= Cone.ROW;
      }
    }
    this.bounds = { x: 0, y: (y + Cone.ROW) / 2, width: widest, height: 10 - y };
  }

  label(member) {
    const characters = [...(this.components[member].label ?? this.components[member].name)];
    return characters.length > 24 ? `${characters.slice(0, 23).join("")}…` : characters.join("");
  }

  widthOf(text) {
    return this.ruler.measureText(text).width + 14;
  }

  element(tag, attributes = {}, text = "") {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  node(member, kind, suffix = "") {
    const box = this.boxes.get(member);
    if (!box) return "";
    const text = this.label(member) + suffix;
    const width = kind ? 1.1 * this.widthOf(text) : box.width;
    const place = this.element("g", { transform: `translate(${box.x} ${box.y})`, "data-member": member });
    place.appendChild(this.element("g", { class: kind })).append(
      this.element("title", {}, describe(this.components[member])),
      this.element("rect", { x: -width / 2, y: -Cone.HEIGHT / 2, width, height: Cone.HEIGHT, rx: 5 }),
      this.element("text", {}, text),
    );
    return place;
  }

  edgePaths(edges) {
    const shapes = ["", "", ""];
    for (const [source, target, sign] of edges) {
      const [from, to] = [this.boxes.get(source), this.boxes.get(target)];
      if (from && to) shapes[sign + 1] += Cone.edgeShape(from, to, sign);
    }
    return ["inhibits", "either", "activates"].map((name, index) => this.element("path", { class: name, d: shapes[index] }));
  }

  // A curve that meets its target upright, and the head for its sign.
  static edgeShape(from, to, sign) {
    const half = Cone.HEIGHT / 2;
    const lean = (box, other) => box.x + (box.width / 2 - 4) * Math.tanh((other.x - box.x) / 160);
    const leaves = to.y > from.y ? 1 : -1;
    const arrives = to.y >= from.y ? 1 : -1;
    const loop = from === to ? 7 : 0;
    const [x0, y0] = [lean(from, to) - loop, from.y + leaves * half];
    const [x1, y1] = [lean(to, from) + loop, to.y - arrives * (half + 3)];
    const bend = Math.min(70, Math.max(20, Math.abs(y1 - y0) / 2));
    const points = [x0, y0, x0, y0 + leaves * bend, x1, y1 - arrives * bend, x1, y1].map(Math.round);
    const head = ["m-5 0h10", "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0", `m-3.5 ${-6 * arrives}l3.5 ${6 * arrives}l3.5 ${-6 * arrives}`];
    return `M${points.slice(0, 2)}C${points.slice(2)}${head[sign + 1]}`;
  }

  fit() {
    const { x, y, width, height } = this.bounds;
    this.look({ x, y, scale: Math.min(1.25, (0.9 * this.svg.clientWidth) / width, (0.98 * this.svg.clientHeight) / height) || 1 });
  }

  // Zooms, and keeps in place the point that is this many pixels from the middle.
  zoom(factor, right = 0, down = 0) {
    const { x, y, scale } = this.view;
    const next = Math.min(4, Math.max(1e-4, scale * factor));
    this.look({ x: x + right / scale - right / next, y: y + down / scale - down / next, scale: next });
  }

  look(view) {
    this.view = view;
    const [width, height] = [this.svg.clientWidth / view.scale, this.svg.clientHeight / view.scale];
    this.svg.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
    // The marks stay legible however small the rest becomes.
    this.marks.style.setProperty("--enlarge", Math.max(1, 0.8 / view.scale));
  }

  listen() {
    const { svg } = this;
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top, width, height } = svg.getBoundingClientRect();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX - left - width / 2, event.clientY - top - height / 2);
    }, { passive: false });
    svg.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      const { x, y, scale } = this.view;
      if (buttons) this.look({ x: x - movementX / scale, y: y - movementY / scale, scale });
    });
    const point = (element) => {
      const member = Number(element?.closest("[data-member]")?.dataset.member);
      this.pointed.replaceChildren(...this.edgePaths(this.edges.filter(([from, to]) => from === member || to === member)));
      this.paths.style.opacity = Number.isNaN(member) ? 1 : 0.15;
    };
    svg.addEventListener("pointerover", (event) => point(event.target));
    svg.addEventListener("pointerleave", () => point(null));
    addEventListener("resize", () => this.fit());
  }
}

function describe({ name, label }) {
  return label === null ? name : `${label} (${name})`;
}

