"use strict";
// Where nodes and links lie, before any pan or zoom: in a disk, or on a globe. The rim has radius 1, and y points down.

const RIM_MARGIN = 1.03; // the disk's radius, over that of its outermost node
const STEPS_PER_RADIUS = 10; // a curve on the globe has this many straight pieces for each radius of its chord
const CAP_STEPS = 200; // of the search for the middle of some nodes on the globe
const FULL_TURN = 2 * Math.PI;
const FIRST_AXES = [[0, 1, 0], [0, 0, -1], [1, 0, 0]]; // the globe's directions to the right, down, and to the reader
const NEAR_SIDE = 1;
const FAR_SIDE = -1;

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const fromPolar = (radius, angle) => [radius * Math.cos(angle), -radius * Math.sin(angle)];
const dotProduct = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const leastBy = (items, cost) => items.reduce((best, item) => cost(item) < cost(best) ? item : best);

// Places in a plane, with straight links.
class Plane {
  constructor(places) {
    this.x = places.map(place => place[0]);
    this.y = places.map(place => place[1]);
  }

  facing() { return true; }
  line(i, j) { return [[this.x[i], this.y[i]], [this.x[j], this.y[j]]]; }
  curve(i, j) { return this.line(i, j); }
  farCurve() { return []; }
}

// The hyperbolic plane, with each node at its radius and angle.
class Disk extends Plane {
  constructor(r, theta, bend) {
    const rim = r.reduce((a, b) => Math.max(a, b), 1) * RIM_MARGIN;
    super(r.map((radius, i) => fromPolar(radius / rim, theta[i])));
    Object.assign(this, { r, theta, bend, rim });
  }

  // Points along the geodesic between two nodes. `geodesics` in _views.py explains the formula.
  curve(i, j) {
    const { r, theta, bend } = this;
    const { sinh } = Math;
    const turn = theta[j] - theta[i];
    const cos = Math.cos(turn);
    const sin = Math.sin(turn);
    const sinhFirst = sinh(r[i]);
    const sinhSecond = sinh(r[j]);
    const squaredHalfSinh = sinh((r[i] - r[j]) / 2) ** 2 + sinhFirst * sinhSecond * Math.sin(turn / 2) ** 2;
    const length = 2 * Math.asinh(Math.sqrt(squaredHalfSinh)) + 1e-9;
    const closestToCentre = (length + r[i] - r[j]) / 2;
    return bend.map(step => {
      const along = clamp(closestToCentre + step, 0, length);
      const fromFirst = sinh(length - along) * sinhFirst;
      const fromSecond = sinh(along) * sinhSecond;
      const u = fromFirst + fromSecond * cos;
      const v = fromSecond * sin;
      const radius = Math.asinh(Math.hypot(u, v) / sinh(length));
      const angle = theta[i] + Math.atan2(v, u);
      return fromPolar(radius / this.rim, angle);
    });
  }
}

class Globe {
  constructor(vectors) {
    Object.assign(this, { vectors, turns: true });
    this.orient(FIRST_AXES);
  }

  orient(axes) {
    this.axes = axes;
    [this.x, this.y, this.depth] = axes.map(axis => this.vectors.map(vector => dotProduct(vector, axis)));
  }

  facing(i) { return this.depth[i] > 0; }
  place(i) { return [this.x[i], this.y[i], this.depth[i]]; }

  // Roll the globe so that its centre moves by this angle to the right, and by this one down.
  turn(across, down) {
    const angle = Math.hypot(across, down);
    if (angle === 0) return;
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    const headingX = across / angle;
    const headingY = down / angle;
    const [x, y, depth] = this.axes.map(axis => [...axis]);
    for (let k = 0; k < x.length; k++) {
      const along = x[k] * headingX + y[k] * headingY;
      const shift = along * (cos - 1) + depth[k] * sin;
      x[k] += shift * headingX;
      y[k] += shift * headingY;
      depth[k] = depth[k] * cos - along * sin;
    }
    this.orient([x, y, depth]);
  }

  // Roll the globe so that the middle of these nodes comes to the centre. The middle is the centre of the smallest cap
  // that holds them, which ever shorter steps towards the farthest node approach.
  face(nodes) {
    const places = nodes.map(i => this.place(i));
    let middle = places[0];
    for (let step = 2; step < CAP_STEPS; step++) {
      const farthest = leastBy(places, place => dotProduct(place, middle));
      middle = onChord(middle, farthest, 1 / step);
    }
    const [x, y, depth] = middle;
    const away = Math.hypot(x, y);
    const angle = Math.atan2(away, depth);
    if (away === 0) this.turn(angle, 0);
    else this.turn(-angle * x / away, -angle * y / away);
  }

  line(i, j) { return this.curve(i, j); }
  curve(i, j) { return this.arc(i, j, NEAR_SIDE); }
  farCurve(i, j) { return this.arc(i, j, FAR_SIDE); }

  // The part of the great circle from one node to another that is on this side.
  arc(i, j, side) {
    const startsHere = side * this.depth[i] > 0;
    const endsHere = side * this.depth[j] > 0;
    if (!startsHere && !endsHere) return [];
    const horizon = () => onArc(this.place(i), this.place(j), this.depth[i] / (this.depth[i] - this.depth[j]));
    const from = startsHere ? this.place(i) : horizon();
    const to = endsHere ? this.place(j) : horizon();
    const steps = Math.max(Math.ceil(STEPS_PER_RADIUS * chord(from, to)), 1);
    return Array.from({ length: steps + 1 }, (_, step) => onArc(from, to, step / steps));
  }
}

function chord(from, to) {
  return Math.hypot(...from.map((part, axis) => part - to[axis]));
}

function onChord(from, to, share) {
  return from.map((part, axis) => part + (to[axis] - part) * share);
}

// The unit vector above the point at this share of the chord between two others.
function onArc(from, to, share) {
  const point = onChord(from, to, share);
  const length = Math.hypot(...point) || 1;
  return point.map(part => part / length);
}
