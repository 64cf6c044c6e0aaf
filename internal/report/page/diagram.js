// The diagram: marks on the SVG that package diagram draws, and zooming.
"use strict";

function svgElement(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

// Each case has a colour, by its class, and a shape, so that neither is needed alone.
const caseShapes = ["M-8 0a8 8 0 0 0 16 0a8 8 0 0 0 -16 0", "M-7 -7H7V7H-7Z", "M0 -10L10 0L0 10L-10 0Z", "M0 -11L10 7H-10Z", "M-9 0L-5 -8H5L9 0L5 8H-5Z"];
const caseColours = 7;
const caseClass = (index) => `case-${index % caseColours}`;

// caseMark returns the token of one of several cases, around the origin.
function caseMark(index) {
  const mark = svgElement("g", { class: `mark ${caseClass(index)}` });
  mark.append(svgElement("path", { d: caseShapes[index % caseShapes.length] }), svgElement("text", { y: 3.5 }));
  mark.lastChild.textContent = index + 1;
  return mark;
}

// Picture is the diagram of one process. A node or flow may be drawn on several
// planes, or on none.
class Picture {
  constructor(svg, graph) {
    this.svg = svg;
    this.graph = graph;
    this.nodes = graph.nodes.map(() => []);
    this.flows = graph.flows.map(() => []);
    for (const shape of svg.querySelectorAll(".node")) this.nodes[shape.dataset.node]?.push(shape);
    for (const edge of svg.querySelectorAll(".flow")) this.flows[edge.dataset.flow]?.push(edge);
    for (const shape of this.nodes.flat()) shape.prepend(svgElement("title", {}));
    this.marks = svg.appendChild(svgElement("g", { class: "marks" }));
  }

  clear() {
    this.marks.replaceChildren();
    for (const way of this.svg.querySelectorAll(".way")) way.remove();
    // The number of marks at each place, so that further ones go beside them.
    this.crowd = new Map();
    for (const edge of this.flows.flat()) edge.setAttribute("class", "flow");
    this.graph.nodes.forEach((node, index) => {
      for (const shape of this.nodes[index]) {
        shape.setAttribute("class", node.scope ? "node scope" : "node");
        shape.firstChild.textContent = node.spec ?? "";
      }
    });
  }

  mark(elements, ...names) {
    for (const element of elements) element.classList.add(...names);
  }

  // showRun draws the last of the frames, and the way that led there.
  showRun(frames) {
    const frame = frames.at(-1);
    this.several = frame.cases.length > 1;
    frame.cases.forEach(({ marked }, who) => this.showWay(new Set(frames.flatMap(({ cases }) => cases[who].passed)), marked, who, frame.cases.length));
    for (const { node } of frames) this.mark(this.nodes[node] ?? [], "visited");
    this.mark(this.nodes[frame.node] ?? [], "fired", ...(frame.case ? [caseClass(frame.case - 1)] : []));
    frame.cases.forEach((state, who) => this.showTokens(state, who));
  }

  // The ways of several cases run side by side.
  showWay(flows, marked, who, cases) {
    const shift = (who - (cases - 1) / 2) * Math.min(3, 12 / cases);
    for (const flow of flows) {
      const { from, to } = this.graph.flows[flow];
      const taken = !this.graph.nodes[to].fires && !marked.includes(flow);
      this.mark([...this.flows[flow], ...(this.nodes[from] ?? []), ...(taken ? this.nodes[to] : [])], "visited");
      // Where lines share a stretch, the one that was taken lies on top.
      this.marks.before(...this.flows[flow]);
      for (const edge of this.several ? this.flows[flow] : []) {
        const line = edge.querySelector(".line");
        line.after(svgElement("polyline", { class: `way ${caseClass(who)}`, points: line.getAttribute("points"), transform: `translate(${shift} ${shift})` }));
      }
    }
    this.svg.classList.toggle("several", this.several);
  }

  showTokens({ phases, marked, decisive = [] }, who) {
    for (const node of decisive) this.mark(this.nodes[node], "decisive");
    for (const [node, phase] of Object.entries(phases)) {
      if (phase === "enabled" || phase === "active") this.mark(this.nodes[node], phase);
      // The tokens of an active subprocess are inside it.
      if (phase === "completed" || (phase === "active" && !this.graph.nodes[node].scope)) this.tokenAt(node, 1, who);
    }
    for (const flow of marked) {
      for (const edge of this.flows[flow]) this.token(+edge.dataset.x, +edge.dataset.y, who, { "data-on": flow });
      if (this.flows[flow].length === 0) this.tokenAt(this.graph.flows[flow].to, 0, who);
    }
  }

  // tokenAt puts a token on the left (0) or right (1) border of a node.
  tokenAt(node, side, who) {
    for (const { dataset: box } of this.nodes[node]) {
      this.token(+box.x + side * box.width, +box.y + box.height / 2, who, { "data-at": node });
    }
  }

  token(cx, cy, who, place) {
    const token = this.several ? caseMark(who) : svgElement("circle", { cx, cy, r: 7 });
    token.classList.add("token");
    if (this.several) {
      const others = this.beside(cx, cy);
      token.setAttribute("transform", `translate(${cx} ${cy + (others % 2 ? 17 : -17) * Math.ceil(others / 2)})`);
    }
    for (const [key, value] of Object.entries(place)) token.setAttribute(key, value);
    this.marks.append(token);
  }

  // beside returns how many marks are already at a place, and counts one more.
  beside(x, y) {
    const others = this.crowd.get(`${x} ${y}`) ?? 0;
    this.crowd.set(`${x} ${y}`, others + 1);
    return others;
  }

  // showFinding marks what a finding is about; it is reached once it holds. A flow
  // that is never taken leaves its gateway alone.
  showFinding(finding, reached) {
    const names = ["faulty", finding.severity, ...(reached ? ["reached"] : []), ...(finding.dead ? ["dead"] : [])];
    const shapes = this.shapesOf(finding);
    this.mark([...(this.flows[finding.flow] ?? []), ...shapes], ...names);
    for (const shape of shapes) {
      if (shape.matches(".node")) shape.firstChild.textContent = `${finding.text}\n${shape.firstChild.textContent}`.trim();
      this.badge(+shape.dataset.x, +shape.dataset.y, String(finding.number), finding.severity);
    }
  }

  showObligation(node) {
    for (const { dataset: box } of this.nodes[node] ?? []) this.badge(+box.x + box.width / 2, box.y - 6, "obligation", "obligation");
  }

  badge(x, y, text, kind) {
    const width = 12 + 7 * text.length;
    const badge = svgElement("g", { class: `badge ${kind}`, transform: `translate(${x - 20 * this.beside(x, y)} ${y})` });
    badge.append(svgElement("rect", { x: -width / 2, y: -9.5, width, height: 19, rx: 9.5 }), svgElement("text", { y: 4 }));
    badge.lastChild.textContent = text;
    this.marks.append(badge);
  }

  shapesOf({ nodes, flow, dead }) {
    const [shapes, edges] = [nodes.flatMap((node) => this.nodes[node]), this.flows[flow] ?? []];
    return edges.length > 0 && (dead || shapes.length === 0) ? edges : shapes;
  }

  // travel sends a token along each of the flows in turn, and only then shows
  // the tokens at rest.
  travel(flows, who) {
    const lines = flows.flatMap((flow) => this.flows[flow]).map((edge) => edge.querySelector(".line"));
    if (lines.length === 0 || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    const total = Math.min(250 * lines.length, 800);
    const duration = total / lines.length;
    for (const token of this.marks.querySelectorAll(".token")) token.animate({ opacity: [0.2, 0.2] }, total);
    lines.forEach((line, i) => {
      const path = Array.from(line.points, ({ x, y }) => ({ transform: `translate(${x}px, ${y}px)`, opacity: 1 }));
      const traveller = this.marks.appendChild(svgElement("circle", { class: `traveller ${caseClass(who)}`, r: 7, opacity: 0 }));
      traveller.animate(path, { duration, delay: i * duration }).onfinish = () => traveller.remove();
    });
  }
}

// Viewport shows one picture at a time, zoomed and scrolled.
class Viewport {
  // A diagram opens whole if its labels are then legible. Otherwise it is as large as
  // comfortable, as far as that needs no scrolling sideways.
  static legible = 0.55;
  static comfortable = 0.75;
  static ample = 1.15;
  static largest = 4;

  constructor(element, graphs) {
    this.element = element;
    this.graphs = graphs;
    // A project has many, so each is made when it is first shown.
    this.pictures = [];
    for (const svg of element.children) svg.toggleAttribute("hidden", true);
    // The scale follows the size of the window until the reader zooms.
    this.chosen = null;
    new ResizeObserver(() => this.picture && this.rescale()).observe(element, { box: "border-box" });
    element.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 300));
    }, { passive: false });
    element.addEventListener("pointermove", (event) => {
      if (event.buttons === 1 && event.pointerType === "mouse") element.scrollBy(-event.movementX, -event.movementY);
    });
  }

  show(index) {
    const next = (this.pictures[index] ??= new Picture(this.element.children[index], this.graphs[index]));
    if (this.picture !== next) {
      this.chosen = null;
      this.element.scrollTo(0, 0);
    }
    this.picture?.svg.toggleAttribute("hidden", true);
    this.picture = next;
    next.svg.toggleAttribute("hidden", false);
    this.element.parentElement.style.setProperty("--enough", `${next.svg.viewBox.baseVal.height * Viewport.ample + 100}px`);
    this.picture.clear();
    this.rescale();
    return this.picture;
  }

  fitting() {
    const { width, height } = this.picture.svg.viewBox.baseVal;
    return Math.min((this.element.offsetWidth - 2) / width, (this.element.offsetHeight - 2) / height, Viewport.ample);
  }

  rescale() {
    const { svg } = this.picture;
    const scrollbar = 16;
    const across = (this.element.offsetWidth - scrollbar) / svg.viewBox.baseVal.width;
    this.scale = this.chosen ?? Math.max(this.fitting() >= Viewport.legible ? this.fitting() : Math.min(across, Viewport.comfortable), Viewport.legible);
    svg.setAttribute("width", svg.viewBox.baseVal.width * this.scale);
    svg.setAttribute("height", svg.viewBox.baseVal.height * this.scale);
  }

  fit() {
    this.chosen = this.fitting();
    this.rescale();
  }

  // zoom keeps the middle of the view where it is.
  zoom(factor) {
    const { element } = this;
    const x = (element.scrollLeft + element.clientWidth / 2) / element.scrollWidth;
    const y = (element.scrollTop + element.clientHeight / 2) / element.scrollHeight;
    this.chosen = Math.min(Math.max(this.scale * factor, this.fitting() / 2), Viewport.largest);
    this.rescale();
    element.scrollTo(x * element.scrollWidth - element.clientWidth / 2, y * element.scrollHeight - element.clientHeight / 2);
  }

  // reveal scrolls a shape to the middle, unless it is well in view.
  reveal(shape) {
    if (!shape) return;
    const box = shape.getBoundingClientRect();
    const view = this.element.getBoundingClientRect();
    const shift = (from, to) => {
      const inView = box[from] > view[from] + 24 && box[to] < view[to] - 24;
      return inView ? 0 : (box[from] + box[to] - view[from] - view[to]) / 2;
    };
    this.element.scrollBy(shift("left", "right"), shift("top", "bottom"));
  }
}
