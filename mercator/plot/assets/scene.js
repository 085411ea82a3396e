// Draws the map. The full picture is painted off screen, a slice in each frame; while the view moves,
// the last finished picture is stretched to fit, so a frame costs the same for any network. A globe that turns
// cannot be stretched, and shows its largest nodes meanwhile.

const MOST_LINKS = 25000, MOST_LIT_LINKS = 1500, LINKS_PER_FRAME = 1200, NODES_PER_FRAME = 8000;
const TURNING_NODES = 3000, LABELS = 18, REST_MS = 120, PLAIN = "#1f6fb4", LIT = "#d12f3c";

class Scene {
  constructor(canvas, data) {
    Object.assign(this, { canvas, data, column: null, selected: -1, hovered: -1, route: [], picture: null, job: null });
    this.space = data.vectors ? new Globe(data) : new Disk(data);
    this.neighbours = data.names.map(() => []);
    for (let at = 0; at < data.links.length; at += 2) {
      this.neighbours[data.links[at]].push(data.links[at + 1]);
      this.neighbours[data.links[at + 1]].push(data.links[at]);
    }
    [this.onward, this.backward] = [0, 1].map(() => data.arrows ? data.names.map(() => []) : this.neighbours);
    for (let at = 0; at < data.arrows?.length; at += 2) {
      this.onward[data.arrows[at]].push(data.arrows[at + 1]);
      this.backward[data.arrows[at + 1]].push(data.arrows[at]);
    }
    this.hubs = data.names.map((_, i) => i).sort((i, j) => this.degree(j) - this.degree(i));
    const smallest = Math.min(Math.max(900 / data.names.length ** 0.65, 1.5), 30), top = this.degree(this.hubs[0]);
    this.size = data.names.map((_, i) => 0.62 * Math.sqrt(smallest + 170 * (this.degree(i) / top) ** 0.8));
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
    const left = this.left(this.x[i]), top = this.top(this.y[i]);
    return this.space.facing(i) && left > -20 && top > -20 && left < this.width + 20 && top < this.height + 20;
  }

  nodeAt(left, top) {
    let best = -1, least = 6;
    for (const i of this.hubs) {
      const across = this.left(this.x[i]) - left;
      if (Math.abs(across) > 40 || !this.space.facing(i)) continue;
      const gap = Math.hypot(across, this.top(this.y[i]) - top) - this.radius(i);
      if (gap < 0) return i;
      if (gap < least) [best, least] = [i, gap];
    }
    return best;
  }

  resize() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    [this.canvas.width, this.canvas.height] = [this.width, this.height].map(side => Math.ceil(side * devicePixelRatio));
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
      if (this.job && this.job.next().done) [this.job, this.canvas.dataset.state] = [null, "ready"];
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
    const pen = this.context(sheet), links = this.data.links, count = links.length / 2;
    const picture = { sheet, view: { ...this.view } }, shown = Math.min(count, MOST_LINKS);
    this.frame(pen);
    Object.assign(pen, { strokeStyle: "#8a94a3", lineWidth: 0.6 });
    pen.globalAlpha = Math.min(Math.max(7 / Math.sqrt(shown), 0.04) * this.view.zoom ** 0.4, 0.8);
    for (let k = 0; k < shown; k++) {
      const at = 2 * Math.floor(k * count / shown);
      this.geodesic(pen, links[at], links[at + 1]);
      if (k % LINKS_PER_FRAME === LINKS_PER_FRAME - 1) yield;
    }
    pen.globalAlpha = 1;
    const seen = this.hubs.filter(i => this.visible(i));
    for (let k = seen.length - 1; k >= 0; k--) {
      this.dot(pen, seen[k]);
      if (k % NODES_PER_FRAME === NODES_PER_FRAME - 1) yield;
    }
    this.labelled = seen.slice(0, 3 * LABELS);
    this.picture = picture;
  }

  show() {
    const pen = this.context(this.canvas), route = this.route, chosen = route.length ? -1 : this.selected;
    pen.clearRect(0, 0, this.width, this.height);
    pen.globalAlpha = chosen < 0 && !route.length ? 1 : 0.25;
    if (this.picture) {
      const { sheet, view } = this.picture, growth = this.view.zoom / view.zoom;
      const [width, height] = [this.width * growth, this.height * growth];
      pen.drawImage(sheet, this.left(view.x) - width / 2, this.top(view.y) - height / 2, width, height);
    } else {
      this.frame(pen);
      for (const i of this.hubs.slice(0, TURNING_NODES).reverse()) this.dot(pen, i);
    }
    const lit = chosen < 0 ? [] : this.strongestNeighbours(chosen).slice(0, MOST_LIT_LINKS);
    Object.assign(pen, { strokeStyle: LIT, lineWidth: 0.9, globalAlpha: Math.min(4 / Math.sqrt(lit.length + 1), 0.7) });
    for (const i of lit) this.geodesic(pen, chosen, i);
    pen.globalAlpha = 1;
    for (let k = lit.length - 1; k >= 0; k--) this.dot(pen, lit[k]);
    Object.assign(pen, { strokeStyle: LIT, lineWidth: 2.5 });
    route.slice(1).forEach((i, step) => this.geodesic(pen, route[step], i));
    for (const i of [...route, chosen, this.hovered]) if (i >= 0) this.dot(pen, i, "#1c2430");
    this.labels(pen, route.length ? route : chosen < 0 ? this.labelled ?? [] : [chosen, ...lit.slice(0, 3 * LABELS)]);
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
      const text = this.data.names[i].slice(0, 40), width = pen.measureText(text).width;
      const left = this.left(this.x[i]) + this.radius(i) + 4, top = this.top(this.y[i]) + 4;
      const overlaps = box => left < box.left + box.width + 6 && box.left < left + width + 6 && Math.abs(box.top - top) < 15;
      if (taken.length === LABELS || !this.space.facing(i) || taken.some(overlaps)) continue;
      taken.push({ left, top, width });
      pen.strokeText(text, left, top);
      pen.fillText(text, left, top);
    }
  }
}
