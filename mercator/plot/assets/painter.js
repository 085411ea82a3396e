// Draws the parts of a scene on one canvas.

const MOST_LINKS = 25000; // more would only darken the picture
const MOST_ARROWS = 1500; // among more links, arrowheads would hide the nodes
const MOST_LIT_LINKS = 1500; // of the selected node; these are drawn in every frame
const LINKS_PER_FRAME = 1200; // a slice must be short, or the page stops answering
const NODES_PER_FRAME = 8000; // likewise
const MOVING_NODES = 4000; // shown while there is no finished picture
const LABELS = 24; // the most names on the map at once
const LABEL_CANDIDATES = 4 * LABELS; // many find no free place
const LONGEST_LABEL = 40; // in characters
const LABEL = { gap: 4, height: 15, margin: 6, halo: 3 }; // in pixels
const ARROW = { length: 7, halfAngle: 0.4 }; // in pixels and radians
const RING_WIDTH = 2; // pixels, round a node that stands out
const LEAST_OUTLINED = 2.5; // pixels of radius; a smaller dot would vanish under its outline
const FADED = 0.25; // the opacity of the picture behind a route or a selected node
const FAR_DASHES = [4, 5]; // pixels, for a route behind the globe
const LINK_INK = { base: 14, least: 0.05, most: 0.7, zoomPower: 0.4 }; // opacity is base / √(number of links)
const LIT_INK = { base: 5, most: 0.75 }; // likewise
const FONT = "12px system-ui, sans-serif";
const INK = "#1c2430";
const PAPER = "#fff";
const LIT = "#d12f3c";
const DIRECTION_COLORS = { out: LIT, in: "#1f6fb4", both: "#6d6475" };

class Painter {
  constructor(scene, canvas, pixelRatio) {
    this.scene = scene;
    this.pen = canvas.getContext("2d");
    this.pen.setTransform(pixelRatio, 0, 0, pixelRatio, 0, 0);
  }

  style(properties) { return Object.assign(this.pen, properties); }

  rim() {
    const { scene, pen } = this;
    this.style({ fillStyle: "#fafbfc", strokeStyle: "#ccd0d6", lineWidth: 1 });
    pen.beginPath();
    pen.arc(scene.left(0), scene.top(0), scene.unit(), 0, FULL_TURN);
    pen.fill();
    pen.stroke();
  }

  // The links and the nodes. It yields after each slice of the work.
  *picture() {
    this.rim();
    yield* this.links();
    const smallestFirst = this.scene.hubs.filter(i => this.scene.visible(i)).reverse();
    for (const [done, i] of smallestFirst.entries()) {
      this.dot(i);
      if ((done + 1) % NODES_PER_FRAME === 0) yield;
    }
  }

  // A link has the colour of its smaller node.
  *links() {
    const { scene, pen } = this;
    const ends = scene.chosenLinks();
    const count = ends.length / 2;
    const drawn = Math.min(count, MOST_LINKS);
    const opacity = Math.max(LINK_INK.base / Math.sqrt(drawn), LINK_INK.least) * scene.view.zoom ** LINK_INK.zoomPower;
    this.style({ lineWidth: 0.6, globalAlpha: Math.min(opacity, LINK_INK.most) });
    for (let done = 0; done < drawn; done++) {
      const link = Math.floor(done * count / drawn);
      const [larger, smaller] = scene.graph.largestFirst(ends.slice(2 * link, 2 * link + 2));
      this.link(smaller, larger, scene.color(smaller), drawn <= MOST_ARROWS);
      if ((done + 1) % LINKS_PER_FRAME === 0) yield;
    }
    pen.globalAlpha = 1;
  }

  // A quick stand-in for the picture.
  sketch() {
    this.rim();
    const largest = this.scene.hubs.slice(0, MOVING_NODES).filter(i => this.scene.visible(i));
    for (const i of largest.reverse()) this.dot(i);
  }

  // A whole frame. A route, or else a selected node, stands out against what `background` draws.
  frame(background) {
    const { scene, pen } = this;
    const hasRoute = scene.route.length > 0;
    const hasSelection = scene.selected !== NO_NODE;
    pen.globalAlpha = hasRoute || hasSelection ? FADED : 1;
    background();
    pen.globalAlpha = 1;

    let named = scene.hubs;
    if (hasRoute) named = this.route();
    else if (hasSelection) named = this.neighbourhood(scene.selected);
    if (scene.hovered !== NO_NODE) this.ringedDot(scene.hovered);
    this.labels(named);
  }

  // Returns the nodes to name, the ends first.
  route() {
    const { scene, pen } = this;
    const { route, target, space } = scene;
    this.style({ strokeStyle: LIT, fillStyle: LIT, lineWidth: 2.5 });
    for (let step = 1; step < route.length; step++) {
      const hop = [route[step - 1], route[step]];
      const points = this.onScreen(scene.path(...hop));
      this.stroke(points);
      this.arrowhead(points, hop[1], 2 * ARROW.length);
      pen.setLineDash(FAR_DASHES);
      this.stroke(this.onScreen(space.farCurve(...hop)));
      pen.setLineDash([]);
    }
    const nodes = [...new Set([route[0], target, ...route])].filter(i => space.facing(i));
    for (const i of nodes) this.ringedDot(i);
    return nodes;
  }

  // Returns the nodes to name, the largest first.
  neighbourhood(node) {
    const { scene, pen } = this;
    const lit = scene.shownNeighbours(node).slice(0, MOST_LIT_LINKS);
    this.style({ lineWidth: 0.9, globalAlpha: Math.min(LIT_INK.base / Math.sqrt(lit.length + 1), LIT_INK.most) });
    for (const i of lit) this.link(node, i, this.litColor(node, i), true);
    pen.globalAlpha = 1;
    for (const i of [...lit].reverse()) this.dot(i);
    this.ringedDot(node);
    return [node, ...lit];
  }

  litColor(node, neighbour) {
    const { graph } = this.scene;
    if (!graph.directed) return LIT;
    if (!graph.linksTo(node, neighbour)) return DIRECTION_COLORS.in;
    return graph.linksTo(neighbour, node) ? DIRECTION_COLORS.both : DIRECTION_COLORS.out;
  }

  link(i, j, color, withArrows) {
    const { graph } = this.scene;
    const points = this.onScreen(this.scene.path(i, j));
    this.style({ strokeStyle: color, fillStyle: color });
    this.stroke(points);
    if (!graph.directed || !withArrows) return;
    if (graph.linksTo(i, j)) this.arrowhead(points, j);
    if (graph.linksTo(j, i)) this.arrowhead(points.reverse(), i);
  }

  onScreen(points) { return points.map(([x, y]) => [this.scene.left(x), this.scene.top(y)]); }

  trace(points) {
    this.pen.beginPath();
    for (const point of points) this.pen.lineTo(...point);
  }

  stroke(points) {
    this.trace(points);
    this.pen.stroke();
  }

  // At the edge of the node on which the points end.
  arrowhead(points, node, length = ARROW.length) {
    if (!this.scene.space.facing(node)) return;
    const end = points.at(-1);
    const radius = this.scene.radius(node) + 1;
    const before = points.findLast(point => chord(point, end) > radius + length);
    if (!before) return;
    const backwards = Math.atan2(before[1] - end[1], before[0] - end[0]);
    const step = ([left, top], distance, angle) => [left + distance * Math.cos(angle), top + distance * Math.sin(angle)];
    const tip = step(end, radius, backwards);
    this.trace([tip, step(tip, length, backwards - ARROW.halfAngle), step(tip, length, backwards + ARROW.halfAngle)]);
    this.pen.fill();
  }

  disc(left, top, radius, color) {
    this.pen.beginPath();
    this.pen.arc(left, top, radius, 0, FULL_TURN);
    this.style({ fillStyle: color }).fill();
  }

  dot(i, radius = this.scene.radius(i), outline = { strokeStyle: PAPER, lineWidth: 0.6 }) {
    const { scene } = this;
    if (!scene.space.facing(i)) return;
    this.disc(scene.left(scene.x[i]), scene.top(scene.y[i]), radius, scene.color(i));
    if (radius > LEAST_OUTLINED) this.style(outline).stroke();
  }

  ringedDot(i) { this.dot(i, this.scene.radius(i) + RING_WIDTH, { strokeStyle: INK, lineWidth: RING_WIDTH }); }

  text(text, left, top) {
    this.style({ font: FONT, textBaseline: "middle", strokeStyle: PAPER, fillStyle: INK });
    this.style({ lineWidth: LABEL.halo, lineJoin: "round" });
    this.pen.strokeText(text, left, top);
    this.pen.fillText(text, left, top);
  }

  textWidth(text) { return this.style({ font: FONT }).measureText(text).width; }

  // Name the first of these nodes that are in view and find a free place.
  labels(nodes) {
    const { scene } = this;
    const taken = [];
    let tried = 0;
    for (const i of nodes) {
      if (taken.length === LABELS || tried === LABEL_CANDIDATES) return;
      if (!scene.visible(i)) continue;
      tried++;
      const text = scene.data.names[i].slice(0, LONGEST_LABEL);
      const left = scene.left(scene.x[i]) + scene.radius(i) + LABEL.gap;
      const box = { left, right: left + this.textWidth(text) + LABEL.margin, top: scene.top(scene.y[i]) };
      if (taken.some(other => overlap(box, other))) continue;
      taken.push(box);
      this.text(text, box.left, box.top);
    }
  }
}

function overlap(a, b) {
  const shareColumns = a.left < b.right && b.left < a.right;
  return shareColumns && Math.abs(a.top - b.top) < LABEL.height;
}
