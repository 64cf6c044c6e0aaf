// The diagram: marks on the SVG that package diagram draws, and zooming.
"use strict";

function svgElement(name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

// Picture is the diagram of one process. A node or flow may be drawn on several
// planes, or on none.
class Picture {
  constructor(svg, graph) {
    this.svg = svg;
    this.graph = graph;
    this.nodes = graph.nodes.map(() => []);
    this.flows = graph.flows.map(() => []);
    for (const shape of svg.querySelectorAll(".node")) this.nodes[shape.dataset.node].push(shape);
    for (const edge of svg.querySelectorAll(".flow")) this.flows[edge.dataset.flow].push(edge);
    for (const shape of this.nodes.flat()) shape.prepend(svgElement("title", {}));
    this.marks = svg.appendChild(svgElement("g", { class: "marks" }));
  }

  clear() {
    this.marks.replaceChildren();
    for (const edge of this.flows.flat()) edge.setAttribute("class", "flow");
    this.graph.nodes.forEach((node, index) => {
      for (const shape of this.nodes[index]) {
        shape.setAttribute("class", "node");
        shape.firstChild.textContent = node.spec ?? "";
      }
    });
  }

  mark(elements, ...names) {
    for (const element of elements) element.classList.add(...names);
  }

  // showRun draws the last of the frames, and the way that led there.
  showRun(frames) {
    for (const frame of frames) {
      for (const flow of frame.passed) {
        this.mark(this.flows[flow], "visited");
        this.mark(this.nodes[this.graph.flows[flow].from] ?? [], "visited");
      }
      if ("node" in frame) this.mark(this.nodes[frame.node], "visited");
    }
    const frame = frames.at(-1);
    if ("node" in frame) this.mark(this.nodes[frame.node], "fired");
    for (const [node, phase] of Object.entries(frame.phases)) {
      if (phase === "enabled" || phase === "active") this.mark(this.nodes[node], phase);
      // The tokens of an active subprocess are inside it.
      if (phase === "completed" || (phase === "active" && !this.graph.nodes[node].scope)) this.tokenAt(node, 1);
    }
    for (const flow of frame.marked) {
      for (const edge of this.flows[flow]) this.token(+edge.dataset.x, +edge.dataset.y, { "data-on": flow });
      if (this.flows[flow].length === 0) this.tokenAt(this.graph.flows[flow].to, 0);
    }
  }

  // tokenAt puts a token on the left (0) or right (1) border of a node.
  tokenAt(node, side) {
    for (const { dataset: box } of this.nodes[node]) {
      this.token(+box.x + side * box.width, +box.y + box.height / 2, { "data-at": node });
    }
  }

  token(cx, cy, place) {
    this.marks.append(svgElement("circle", { class: "token", cx, cy, r: 8, ...place }));
  }

  // showFinding marks what a finding is about; it is reached once it holds.
  showFinding(finding, reached) {
    if ("flow" in finding) this.mark(this.flows[finding.flow], "faulty");
    for (const shape of this.shapesOf(finding)) {
      this.mark([shape], "faulty", ...(reached ? ["reached"] : []), ...(finding.dead ? ["dead"] : []));
      shape.firstChild.textContent = `${finding.text}\n${shape.firstChild.textContent}`.trim();
      const width = 14 + 8 * String(finding.number).length;
      const badge = svgElement("g", { class: "badge", transform: `translate(${shape.dataset.x} ${shape.dataset.y})` });
      badge.append(svgElement("rect", { x: -width / 2, y: -11, width, height: 22, rx: 11 }), svgElement("text", { y: 4.5 }));
      badge.lastChild.textContent = finding.number;
      this.marks.append(badge);
    }
  }

  shapesOf(finding) {
    return (finding.nodes ?? []).flatMap((node) => this.nodes[node]);
  }

  // travel sends a token along each of the flows in turn, and only then shows
  // the tokens at rest.
  travel(flows) {
    const lines = flows.flatMap((flow) => this.flows[flow]).map((edge) => edge.querySelector(".line"));
    if (lines.length === 0 || matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    const total = Math.min(250 * lines.length, 800);
    const duration = total / lines.length;
    for (const token of this.marks.querySelectorAll(".token")) token.animate({ opacity: [0.2, 0.2] }, total);
    lines.forEach((line, i) => {
      const path = Array.from(line.points, ({ x, y }) => ({ transform: `translate(${x}px, ${y}px)`, opacity: 1 }));
      const traveller = this.marks.appendChild(svgElement("circle", { class: "traveller", r: 8, opacity: 0 }));
      traveller.animate(path, { duration, delay: i * duration }).onfinish = () => traveller.remove();
    });
  }
}

// Viewport shows one picture at a time, zoomed and scrolled.
class Viewport {
  // A large diagram opens no smaller than this, so that its labels can be read.
  static legible = 0.55;
  static largest = 4;

  constructor(element, graphs) {
    this.element = element;
    this.pictures = graphs.map((graph, i) => new Picture(element.children[i], graph));
    // The scale follows the size of the window until the reader zooms.
    this.chosen = null;
    new ResizeObserver(() => this.rescale()).observe(element, { box: "border-box" });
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
    if (this.picture !== this.pictures[index]) this.chosen = null;
    this.picture = this.pictures[index];
    for (const { svg } of this.pictures) svg.toggleAttribute("hidden", svg !== this.picture.svg);
    this.picture.clear();
    this.rescale();
    return this.picture;
  }

  fitting() {
    const { width, height } = this.picture.svg.viewBox.baseVal;
    return Math.min((this.element.offsetWidth - 2) / width, (this.element.offsetHeight - 2) / height, 1.15);
  }

  rescale() {
    const { svg } = this.picture;
    this.scale = this.chosen ?? Math.max(this.fitting(), Viewport.legible);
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
