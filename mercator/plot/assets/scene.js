// Draws the map. The full picture is painted off screen, a slice in each frame; while the view moves,
// the last finished picture is stretched to fit, so a frame costs the same for any network. A globe that turns
// cannot be stretched, and shows its largest nodes meanwhile.

const MOST_LINKS = 25000; // more would only darken the picture
const MOST_LIT_LINKS = 1500; // of the selected node; these are drawn in every frame
const LINKS_PER_FRAME = 1200; // a slice must be short, or the page stops answering
const NODES_PER_FRAME = 8000; // likewise
const TURNING_NODES = 3000; // shown while there is no finished picture
const REST_MS = 120; // a view that has not moved for this long is painted afresh
const LABELS = 18; // the most names on the map at once
const LABEL_CANDIDATES = 3 * LABELS; // many find no free place
const LONGEST_LABEL = 40; // in characters
const VIEW_MARGIN = 20; // pixels beyond the edge, from where a dot may still reach into view
const POINTER_SLACK = 6; // pixels by which the pointer may miss a dot
const POINTER_REACH = 40; // pixels; more than the largest dot's radius and the slack
const PLAIN = "#1f6fb4";
const LIT = "#d12f3c";

// For each node, the other ends of the links that it starts (onward), ends (backward), or both.
// `ends` holds the two nodes of each link in turn.
function adjacency(count, ends, { onward = false, backward = false }) {
  const lists = Array.from({ length: count }, () => []);
  for (let k = 0; k < ends.length; k += 2) {
    if (onward) lists[ends[k]].push(ends[k + 1]);
    if (backward) lists[ends[k + 1]].push(ends[k]);
  }
  return lists;
}

class Scene {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, column: null, selected: -1, hovered: -1, route: [], picture: null, job: null });
    this.space = data.vectors ? new Globe(data) : new Disk(data);
    const count = data.names.length;
    this.neighbours = adjacency(count, data.links, { onward: true, backward: true });
    this.onward = data.arrows ? adjacency(count, data.arrows, { onward: true }) : this.neighbours;
    this.backward = data.arrows ? adjacency(count, data.arrows, { backward: true }) : this.neighbours;
    this.hubs = data.names.map((_, i) => i).sort((i, j) => this.degree(j) - this.degree(i));
    // The areas follow `node_areas` in _marks.py.
    const leastArea = clamp(900 / count ** 0.65, 1.5, 30);
    const topDegree = this.degree(this.hubs[0]);
    this.size = data.names.map((_, i) => 0.62 * Math.sqrt(leastArea + 170 * (this.degree(i) / topDegree) ** 0.8));
    this.view = { x: 0, y: 0, zoom: 1 };
  }

  get x() { return this.space.x; }
  get y() { return this.space.y; }
  degree(i) { return this.neighbours[i].length; }
  color(i) { return this.column ? this.column.colors[this.column.codes[i]] : PLAIN; }
  radius(i) { return this.size[i] * Math.min(this.view.zoom ** 0.3, 2.5); }
  unit(view = this.view) { return view.zoom * Math.min(this.width, this.height) / (2.04 * this.space.rim); }
  left(x) { return this.width / 2 + (x - this.view.x) * this.unit(); }
  top(y) { return this.height / 2 + (y - this.view.y) * this.unit(); }

  visible(i) {
    const within = (place, side) => place > -VIEW_MARGIN && place < side + VIEW_MARGIN;
    return this.space.facing(i) && within(this.left(this.x[i]), this.width) && within(this.top(this.y[i]), this.height);
  }

  // The largest node under this pixel; or else the nearest within the slack; or else -1.
  nodeAt(left, top) {
    let nearest = -1;
    let leastGap = POINTER_SLACK;
    for (const i of this.hubs) {
      const across = this.left(this.x[i]) - left;
      if (Math.abs(across) > POINTER_REACH || !this.space.facing(i)) continue;
      const gap = Math.hypot(across, this.top(this.y[i]) - top) - this.radius(i);
      if (gap < 0) return i;
      if (gap < leastGap) {
        nearest = i;
        leastGap = gap;
      }
    }
    return nearest;
  }

  resize() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    this.canvas.width = Math.ceil(this.width * devicePixelRatio);
    this.canvas.height = Math.ceil(this.height * devicePixelRatio);
    this.picture = null;
    this.repaint(0);
  }

  // Show the present view at once, and paint it afresh once it has rested.
  repaint(rest = REST_MS) {
    this.job = null;
    this.canvas.dataset.state = "painting";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => { this.job = this.paint(); this.refresh(); }, rest);
    this.refresh();
  }

  refresh() {
    if (this.waiting) return;
    this.waiting = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      if (this.job && this.job.next().done) {
        this.job = null;
        this.canvas.dataset.state = "ready";
      }
      if (this.job) this.refresh();
      this.show();
    });
  }

  context(canvas) {
    const pen = canvas.getContext("2d");
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    return pen;
  }

  frame(pen) {
    pen.beginPath();
    pen.arc(this.left(0), this.top(0), this.space.rim * this.unit(), 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: "#fafbfc", strokeStyle: "#ccd0d6", lineWidth: 1 }).fill();
    pen.stroke();
  }

  *paint() {
    const sheet = Object.assign(document.createElement("canvas"), { width: this.canvas.width, height: this.canvas.height });
    const pen = this.context(sheet);
    const picture = { sheet, view: { ...this.view } };
    const { links } = this.data;
    const count = links.length / 2;
    const shown = Math.min(count, MOST_LINKS);
    this.frame(pen);
    Object.assign(pen, { strokeStyle: "#8a94a3", lineWidth: 0.6 });
    pen.globalAlpha = Math.min(Math.max(7 / Math.sqrt(shown), 0.04) * this.view.zoom ** 0.4, 0.8);
    for (let k = 0; k < shown; k++) {
      const link = Math.floor(k * count / shown);
      this.geodesic(pen, links[2 * link], links[2 * link + 1]);
      if (k % LINKS_PER_FRAME === LINKS_PER_FRAME - 1) yield;
    }
    pen.globalAlpha = 1;
    const seen = this.hubs.filter(i => this.visible(i));
    for (let k = seen.length - 1; k >= 0; k--) {
      this.dot(pen, seen[k]);
      if (k % NODES_PER_FRAME === NODES_PER_FRAME - 1) yield;
    }
    this.labelled = seen.slice(0, LABEL_CANDIDATES);
    this.picture = picture;
  }

  // One frame. A route, or else a selected node, stands out against a faded picture.
  show() {
    const pen = this.context(this.canvas);
    const hasRoute = this.route.length > 0;
    const chosen = hasRoute ? -1 : this.selected;
    pen.clearRect(0, 0, this.width, this.height);
    pen.globalAlpha = hasRoute || chosen >= 0 ? 0.25 : 1;
    this.showPicture(pen);
    pen.globalAlpha = 1;

    let labelled = this.labelled ?? [];
    if (hasRoute) {
      Object.assign(pen, { strokeStyle: LIT, lineWidth: 2.5 });
      this.route.slice(1).forEach((i, step) => this.geodesic(pen, this.route[step], i));
      labelled = this.route;
    } else if (chosen >= 0) {
      const lit = this.strongestNeighbours(chosen).slice(0, MOST_LIT_LINKS);
      this.lightUp(pen, chosen, lit);
      labelled = [chosen, ...lit.slice(0, LABEL_CANDIDATES)];
    }
    for (const i of [...this.route, chosen, this.hovered]) if (i >= 0) this.dot(pen, i, "#1c2430");
    this.labels(pen, labelled);
  }

  showPicture(pen) {
    if (this.picture) {
      const { sheet, view } = this.picture;
      const growth = this.view.zoom / view.zoom;
      const width = this.width * growth;
      const height = this.height * growth;
      pen.drawImage(sheet, this.left(view.x) - width / 2, this.top(view.y) - height / 2, width, height);
    } else {
      this.frame(pen);
      for (const i of this.hubs.slice(0, TURNING_NODES).reverse()) this.dot(pen, i);
    }
  }

  lightUp(pen, node, neighbours) {
    const opacity = Math.min(4 / Math.sqrt(neighbours.length + 1), 0.7);
    Object.assign(pen, { strokeStyle: LIT, lineWidth: 0.9, globalAlpha: opacity });
    for (const i of neighbours) this.geodesic(pen, node, i);
    pen.globalAlpha = 1;
    for (let k = neighbours.length - 1; k >= 0; k--) this.dot(pen, neighbours[k]);
  }

  strongestNeighbours(i) { return this.neighbours[i].sort((a, b) => this.degree(b) - this.degree(a)); }

  dot(pen, i, ring) {
    if (!this.space.facing(i)) return;
    const radius = this.radius(i) + (ring ? 2 : 0);
    pen.beginPath();
    pen.arc(this.left(this.x[i]), this.top(this.y[i]), radius, 0, 2 * Math.PI);
    pen.fillStyle = this.color(i);
    pen.fill();
    if (radius > 2.5) Object.assign(pen, { strokeStyle: ring ?? "#fff", lineWidth: ring ? 2 : 0.6 }).stroke();
  }

  geodesic(pen, i, j) {
    pen.beginPath();
    for (const [x, y] of this.space.curve(i, j)) pen.lineTo(this.left(x), this.top(y));
    pen.stroke();
  }

  labels(pen, nodes) {
    const taken = [];
    Object.assign(pen, { font: "12px system-ui, sans-serif", strokeStyle: "#fff", fillStyle: "#1c2430" });
    Object.assign(pen, { lineWidth: 3, lineJoin: "round" });
    for (const i of nodes) {
      const text = this.data.names[i].slice(0, LONGEST_LABEL);
      const { width } = pen.measureText(text);
      const left = this.left(this.x[i]) + this.radius(i) + 4;
      const top = this.top(this.y[i]) + 4;
      const overlaps = box => left < box.left + box.width + 6 && box.left < left + width + 6 && Math.abs(box.top - top) < 15;
      if (taken.length === LABELS || !this.space.facing(i) || taken.some(overlaps)) continue;
      taken.push({ left, top, width });
      pen.strokeText(text, left, top);
      pen.fillText(text, left, top);
    }
  }
}
