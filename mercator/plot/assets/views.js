"use strict";
// Where nodes and links lie, before any pan or zoom: in a disk, or on a globe. y points down.

class Disk {
  constructor(data) {
    this.data = data;
    this.x = data.r.map((r, i) => r * Math.cos(data.theta[i]));
    this.y = data.r.map((r, i) => -r * Math.sin(data.theta[i]));
    this.rim = data.r.reduce((a, b) => Math.max(a, b), 1) * 1.03;
  }

  facing() { return true; }
  facts(i) { return [["θ", this.data.theta[i].toFixed(4)]]; }

  // Points on the hyperboloid are mixed, as in the figure of the disk.
  curve(i, j) {
    const { r, theta, bend } = this.data, turn = theta[j] - theta[i], sinh = Math.sinh;
    const [near, far, cos, sin] = [sinh(r[i]), sinh(r[j]), Math.cos(turn), Math.sin(turn)];
    const length = 2 * Math.asinh(Math.sqrt(sinh((r[i] - r[j]) / 2) ** 2 + near * far * Math.sin(turn / 2) ** 2)) + 1e-9;
    return bend.map(step => {
      const along = Math.min(Math.max((length + r[i] - r[j]) / 2 + step, 0), length);
      const first = sinh(length - along) * near, second = sinh(along) * far, u = first + second * cos, v = second * sin;
      const radius = Math.asinh(Math.hypot(u, v) / sinh(length)), angle = theta[i] + Math.atan2(v, u);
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
    [this.x, this.y, this.depth] = [vectors.map(v => v[1]), vectors.map(v => -v[2]), vectors.map(v => v[0])];
  }

  facing(i) { return this.depth[i] > 0; }
  facts() { return []; }

  // Roll the globe so that its centre moves by this angle to the right, and by this one down.
  turn(across, down) {
    const { x, y, depth } = this, angle = Math.hypot(across, down), cos = Math.cos(angle), sin = Math.sin(angle);
    if (!angle) return;
    const [right, below] = [across / angle, down / angle];
    for (let i = 0; i < x.length; i++) {
      const along = x[i] * right + y[i] * below, shift = along * (cos - 1) + depth[i] * sin;
      [x[i], y[i], depth[i]] = [x[i] + shift * right, y[i] + shift * below, depth[i] * cos - along * sin];
    }
  }

  face(i) {
    const away = Math.hypot(this.x[i], this.y[i]), angle = Math.atan2(away, this.depth[i]);
    if (away) this.turn(-angle * this.x[i] / away, -angle * this.y[i] / away);
    else this.turn(angle, 0);
  }

  // The part of the great circle that is on the near side.
  curve(i, j) {
    let [from, to] = [i, j].map(node => [this.x[node], this.y[node], this.depth[node]]);
    if (from[2] <= 0 && to[2] <= 0) return [];
    const unit = v => v.map(part => part / (Math.hypot(...v) || 1));
    const mix = (a, b, share) => unit(a.map((part, axis) => part + (b[axis] - part) * share));
    if (from[2] <= 0) [from, to] = [to, from];
    if (to[2] < 0) to = mix(from, to, from[2] / (from[2] - to[2]));
    const steps = Math.ceil(10 * Math.hypot(...from.map((part, axis) => part - to[axis]))) || 1;
    return Array.from({ length: steps + 1 }, (_, step) => mix(from, to, step / steps));
  }
}
