"use strict";
// Where nodes and links lie, before any pan or zoom: in a disk, or on a globe. y points down.

const RIM_MARGIN = 1.03; // the disk's radius, over that of its outermost node
const STEPS_PER_RADIUS = 10; // a curve on the globe has this many straight pieces for each radius of its chord

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

class Disk {
  constructor(data) {
    this.data = data;
    this.x = data.r.map((r, i) => r * Math.cos(data.theta[i]));
    this.y = data.r.map((r, i) => -r * Math.sin(data.theta[i]));
    this.rim = data.r.reduce((a, b) => Math.max(a, b), 1) * RIM_MARGIN;
  }

  facing() { return true; }
  facts(i) { return [["θ", this.data.theta[i].toFixed(4)]]; }

  // Points along the geodesic between two nodes. `geodesics` in _views.py explains the formula.
  curve(i, j) {
    const { r, theta, bend } = this.data;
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
      return [radius * Math.cos(angle), -radius * Math.sin(angle)];
    });
  }
}

class Globe {
  constructor(data) {
    Object.assign(this, { data, rim: 1, turns: true });
    this.reset();
  }

  reset() {
    const { vectors } = this.data;
    this.x = vectors.map(vector => vector[1]);
    this.y = vectors.map(vector => -vector[2]);
    this.depth = vectors.map(vector => vector[0]);
  }

  facing(i) { return this.depth[i] > 0; }
  facts() { return []; }

  // Roll the globe so that its centre moves by this angle to the right, and by this one down.
  turn(across, down) {
    const { x, y, depth } = this;
    const angle = Math.hypot(across, down);
    if (!angle) return;
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    const headingX = across / angle;
    const headingY = down / angle;
    for (let i = 0; i < x.length; i++) {
      const along = x[i] * headingX + y[i] * headingY;
      const shift = along * (cos - 1) + depth[i] * sin;
      x[i] += shift * headingX;
      y[i] += shift * headingY;
      depth[i] = depth[i] * cos - along * sin;
    }
  }

  // Roll the globe so that this node comes to the centre.
  face(i) {
    const away = Math.hypot(this.x[i], this.y[i]);
    const angle = Math.atan2(away, this.depth[i]);
    if (away) this.turn(-angle * this.x[i] / away, -angle * this.y[i] / away);
    else this.turn(angle, 0);
  }

  // The part of the great circle that is on the near side.
  curve(i, j) {
    if (!this.facing(i)) [i, j] = [j, i];
    if (!this.facing(i)) return [];
    const from = [this.x[i], this.y[i], this.depth[i]];
    let to = [this.x[j], this.y[j], this.depth[j]];
    if (this.depth[j] < 0) {
      const shareToHorizon = this.depth[i] / (this.depth[i] - this.depth[j]);
      to = between(from, to, shareToHorizon);
    }
    const chord = Math.hypot(...from.map((part, axis) => part - to[axis]));
    const steps = Math.ceil(STEPS_PER_RADIUS * chord) || 1;
    return Array.from({ length: steps + 1 }, (_, step) => between(from, to, step / steps));
  }
}

// The unit vector above the point at this share of the chord between two others.
function between(from, to, share) {
  const point = from.map((part, axis) => part + (to[axis] - part) * share);
  const length = Math.hypot(...point) || 1;
  return point.map(part => part / length);
}
