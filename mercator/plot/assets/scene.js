// What the map shows, and when it is drawn. The full picture is painted off screen, a slice in each frame; while the
// view moves, the last finished picture is stretched to fit, so a frame costs the same for any network. A globe that
// turns and a view that glides cannot be stretched, and show their largest nodes meanwhile.

const REST_MS = 120; // a view that has not moved for this long is painted afresh
const VIEW_MARGIN = 20; // pixels beyond the edge, from where a dot may still reach into view
const POINTER_SLACK = 6; // pixels by which the pointer may miss a dot
const POINTER_REACH = 40; // pixels; more than the largest dot's radius and the slack
const STAGE_WIDTH = 2.04; // in radii of the rim, at a zoom of 1
const FEW_LINKS = 1500; // up to this many, all are drawn at first
const DOT_AREA = { ofAll: 900, countPower: 0.65, least: 1.5, most: 30, ofTopHub: 170, degreePower: 0.8 }; // points²
const DOT_RADIUS = { ofUnitArea: 0.62, zoomPower: 0.3, mostGrowth: 2.5 };
const WHOLE_VIEW = { x: 0, y: 0, zoom: 1 };
const PLAIN = "#1f6fb4";

function dotRadii({ weight, hubs }) {
  const leastArea = clamp(DOT_AREA.ofAll / hubs.length ** DOT_AREA.countPower, DOT_AREA.least, DOT_AREA.most);
  return weight.map(value => {
    const area = leastArea + DOT_AREA.ofTopHub * (value / weight[hubs[0]]) ** DOT_AREA.degreePower;
    return DOT_RADIUS.ofUnitArea * Math.sqrt(area);
  });
}

class Scene {
  constructor(canvas, data) {
    this.canvas = canvas;
    this.data = data;
    this.graph = new Graph(data);
    this.size = dotRadii(this.graph);
    this.whole = data.vectors ? new Globe(data.vectors) : new Disk(data.r, data.theta, data.bend);
    this.space = this.whole; // or the view from `centre`
    this.view = { ...WHOLE_VIEW };
    this.centre = NO_NODE;
    this.selected = NO_NODE;
    this.hovered = NO_NODE;
    this.route = [];
    this.target = NO_NODE; // of the route, which may not arrive
    this.column = null;
    this.filter = new Set(); // the codes of the colours to show; all, if it is empty
    this.usualLinks = this.graph.linkCount <= FEW_LINKS ? "all" : "main";
    this.links = this.usualLinks;
    this.shape = "straight";
    this.picture = null;
    this.job = null;
  }

  get x() { return this.space.x; }
  get y() { return this.space.y; }
  get hubs() { return this.graph.hubs; }
  color(i) { return this.column ? this.column.colors[this.column.codes[i]] : PLAIN; }
  radius(i) { return this.size[i] * Math.min(this.view.zoom ** DOT_RADIUS.zoomPower, DOT_RADIUS.mostGrowth); }
  unit() { return this.view.zoom * Math.min(this.width, this.height) / STAGE_WIDTH; }
  left(x) { return this.width / 2 + (x - this.view.x) * this.unit(); }
  top(y) { return this.height / 2 + (y - this.view.y) * this.unit(); }
  path(i, j) { return this.shape === "curved" ? this.space.curve(i, j) : this.space.line(i, j); }
  passesFilter(i) { return this.filter.size === 0 || this.filter.has(this.column.codes[i]); }
  shownNeighbours(i) { return this.graph.largestFirst(this.graph.neighbours[i].filter(j => this.passesFilter(j))); }

  // The filter spares the selected node and the route.
  shown(i) {
    const isSpared = i === this.selected || i === this.target || this.route.includes(i);
    return this.space.facing(i) && (isSpared || this.passesFilter(i));
  }

  visible(i) {
    const within = (place, side) => place > -VIEW_MARGIN && place < side + VIEW_MARGIN;
    return within(this.left(this.x[i]), this.width) && within(this.top(this.y[i]), this.height) && this.shown(i);
  }

  // The two ends of each link to draw, in turn.
  chosenLinks() {
    if (this.links === "none") return [];
    const ends = this.links === "main" ? this.graph.mainLinks() : this.data.links;
    const kept = [];
    for (let k = 0; k < ends.length; k += 2) {
      if (this.passesFilter(ends[k]) && this.passesFilter(ends[k + 1])) kept.push(ends[k], ends[k + 1]);
    }
    return kept;
  }

  // The largest node under this pixel; or else the nearest within the slack; or else none.
  nodeAt(left, top) {
    let nearest = NO_NODE;
    let leastGap = POINTER_SLACK;
    for (const i of this.hubs) {
      const across = this.left(this.x[i]) - left;
      if (Math.abs(across) > POINTER_REACH || !this.shown(i)) continue;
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
    this.fit(this.canvas, devicePixelRatio);
    this.picture = null;
    this.repaint(0);
  }

  // A canvas with no pixels, as in a hidden tab of a notebook, could not be drawn from.
  fit(canvas, pixelRatio) {
    canvas.width = Math.max(Math.ceil(this.width * pixelRatio), 1);
    canvas.height = Math.max(Math.ceil(this.height * pixelRatio), 1);
    return canvas;
  }

  // Show the present view at once, and paint it afresh once it has rested.
  repaint(rest = REST_MS) {
    this.job = null;
    this.canvas.dataset.state = "painting";
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.job = this.paint();
      this.refresh();
    }, rest);
    this.refresh();
  }

  refresh() {
    if (this.waiting) return;
    this.waiting = true;
    requestAnimationFrame(() => {
      this.waiting = false;
      if (this.job?.next().done) {
        this.job = null;
        this.canvas.dataset.state = "ready";
      }
      if (this.job) this.refresh();
      this.show();
    });
  }

  *paint() {
    const sheet = this.fit(document.createElement("canvas"), devicePixelRatio);
    const view = { ...this.view };
    yield* new Painter(this, sheet, devicePixelRatio).picture();
    this.picture = { sheet, view };
  }

  show() {
    const painter = new Painter(this, this.canvas, devicePixelRatio);
    painter.pen.clearRect(0, 0, this.width, this.height);
    painter.frame(() => this.picture ? this.stretchPicture(painter.pen) : painter.sketch());
  }

  stretchPicture(pen) {
    const { sheet, view } = this.picture;
    const growth = this.view.zoom / view.zoom;
    const width = this.width * growth;
    const height = this.height * growth;
    pen.drawImage(sheet, this.left(view.x) - width / 2, this.top(view.y) - height / 2, width, height);
  }
}
