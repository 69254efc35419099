// Shows the drawing of one treatment, alone or laid over the whole cone. The command has drawn both; this only moves them.

class Figure {
  // A larger cone, or any on a narrow screen, opens with the explanation alone.
  static LEGIBLE_CONE = 40;
  static NAMED_FAILURES = 3;

  constructor() {
    this.stage = byId("stage");
    const isLegible = data.cone !== null && data.coneSize <= Figure.LEGIBLE_CONE && this.stage.clientWidth >= 450;
    byId("view").value = isLegible ? "cone" : "explanation";
    // Networks with different rules have no cone in common.
    byId("view").hidden = data.coneSize === null;
    Object.assign(byId("view").options[1], { disabled: data.cone === null, textContent: `Whole cone (${grouped(data.coneSize ?? 0)})` });
    byId("view").onchange = () => this.draw();
    byId("story").onchange = () => this.tell();
    byId("zoom-in").onclick = () => this.zoom(1.5);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.5);
    byId("fit").onclick = () => this.fit();
    this.listen();
  }

  // `treatment` is the clamps as --perturb takes them, or null if none is chosen. Its `account` may be missing.
  show(treatment, account) {
    this.stories = account?.stories ?? [];
    byId("chosen").textContent = treatment === "" ? "(no clamp)" : treatment;
    byId("story").replaceChildren(...this.stories.map(({ label }) => element("option", label)));
    byId("story").hidden = this.stories.length < 2;
    byId("unexplained").hidden = treatment === null || this.stories.length > 0;
    const perturb = treatment ? ` --perturb '${treatment.replaceAll("'", "'\\''")}'` : "";
    byId("command").textContent = `${data.checkCommand}${perturb} --explain --report check.html`;
    Figure.listFailures(account ?? { failures: [] });
    this.tell();
  }

  // The first few places stand in the line that opens the whole list.
  static listFailures({ failures, unlisted, isCounted }) {
    byId("failures").hidden = failures.length === 0;
    const named = failures.slice(0, Figure.NAMED_FAILURES);
    const more = failures.length - named.length + unlisted;
    const rest = more > 0 ? `; and ${grouped(more)} more` : isCounted ? "" : ", and perhaps in others, which were not counted";
    byId("failed").textContent = `Fails in ${named.join("; ")}${rest}`;
    const beyond = unlisted ? [`and ${grouped(unlisted)} more, which check --format jsonl lists`] : [];
    byId("places").replaceChildren(...[...failures, ...beyond].map((place) => element("li", place)));
  }

  tell() {
    const story = (this.story = this.stories[byId("story").selectedIndex]);
    byId("caption").textContent = story?.caption ?? "";
    byId("words").hidden = !story;
    byId("text").replaceChildren(...(story?.text.split("\n") ?? []).map((line) => {
      // A line that wraps goes on under its own beginning.
      const block = element("div", line);
      block.style.setProperty("--hang", `${line.match(/^ *(\d+\. )?/)[0].length + 2}ch`);
      return block;
    }));
    this.draw();
  }

  static parse(markup) {
    const svg = Object.assign(document.createElement("template"), { innerHTML: markup }).content.firstChild;
    const [x, y, width, height] = svg.getAttribute("viewBox").split(" ").map(Number);
    return { svg, bounds: { x: x + width / 2, y: y + height / 2, width, height } };
  }

  draw() {
    const explanation = this.story ? Figure.parse(this.story.svg) : null;
    const shown = byId("view").value === "cone" ? this.overlay(explanation?.svg) : explanation;
    if (shown && shown === this.shown) return;
    this.shown = shown;
    this.stage.replaceChildren(shown?.svg ?? "");
    shown?.svg.setAttribute("aria-label", "The drawing; the same stands in words under it");
    this.fit();
  }

  // Moves the boxes of an explanation to their places in the cone, and gives its strokes to the cone's edges.
  overlay(explanation) {
    if (!this.cone) {
      this.cone = Figure.parse(data.cone);
      const parts = [...this.cone.svg.children];
      this.parts = new Map(parts.map((part) => [part.dataset.c ?? part.dataset.e, part]));
      const layer = () => document.createElementNS(this.cone.svg.namespaceURI, "g");
      [this.strokes, this.marks] = [layer(), layer()];
      this.marks.id = "marks";
      this.cone.svg.insertBefore(this.strokes, parts.find((part) => part.dataset.c) ?? null);
      this.cone.svg.append(this.marks);
    }
    for (const part of this.covered ?? []) part.style.visibility = "";
    this.covered = [];
    this.strokes.replaceChildren();
    const marks = new Map();
    for (const part of [...(explanation?.children ?? [])]) {
      const { c, e, members, stroke } = part.dataset;
      const place = this.parts.get(c ?? e);
      if (place && e) {
        this.strokes.appendChild(place.cloneNode()).dataset.stroke = stroke;
      } else if (place) {
        part.setAttribute("transform", place.getAttribute("transform"));
        marks.set(c, part);
      }
      for (const member of members?.split(" ").filter((member) => !marks.has(member) && this.parts.has(member)) ?? []) {
        marks.set(member, this.parts.get(member).cloneNode(true));
        marks.get(member).dataset.role = "ruled-out";
      }
    }
    this.covered = [...marks.keys()].map((member) => this.parts.get(member));
    for (const part of this.covered) part.style.visibility = "hidden";
    this.marks.replaceChildren(...marks.values());
    return this.cone;
  }

  fit() {
    if (!this.shown) return;
    const { x, y, width, height } = this.shown.bounds;
    this.look({ x, y, scale: Math.min(1.25, this.stage.clientWidth / width, this.stage.clientHeight / height) || 1 });
  }

  // Zooms, and keeps in place the point that is this many pixels from the middle.
  zoom(factor, right = 0, down = 0) {
    if (!this.shown) return;
    const { x, y, scale } = this.view;
    const next = Math.min(4, Math.max(1e-4, scale * factor));
    this.look({ x: x + right / scale - right / next, y: y + down / scale - down / next, scale: next });
  }

  look(view) {
    this.view = view;
    const [width, height] = [this.stage.clientWidth / view.scale, this.stage.clientHeight / view.scale];
    this.shown.svg.setAttribute("viewBox", [view.x - width / 2, view.y - height / 2, width, height].join(" "));
    // In the cone, the clamps and the goal stay legible however small the rest becomes.
    this.stage.style.setProperty("--enlarge", Math.max(1, 0.7 / view.scale));
  }

  listen() {
    const { stage } = this;
    stage.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top, width, height } = stage.getBoundingClientRect();
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX - left - width / 2, event.clientY - top - height / 2);
    }, { passive: false });
    stage.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      if (!buttons || !this.shown) return;
      const { x, y, scale } = this.view;
      this.look({ x: x - movementX / scale, y: y - movementY / scale, scale });
    });
    // Pointing at a component darkens its edges.
    const point = (target) => {
      for (const edge of stage.querySelectorAll(".pointed")) edge.classList.remove("pointed");
      const component = target?.closest("[data-c]")?.dataset.c;
      if (component) for (const edge of stage.querySelectorAll(`[data-e~="${component}"]`)) edge.classList.add("pointed");
    };
    stage.addEventListener("pointerover", (event) => point(event.target));
    stage.addEventListener("pointerleave", () => point(null));
    new ResizeObserver(() => this.fit()).observe(stage);
  }
}

const figure = new Figure();
