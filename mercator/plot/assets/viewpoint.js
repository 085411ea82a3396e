// The map as one node sees it: a disk with that node at the centre, and every other at its hyperbolic distance.
// From a node, nearly all others lie in almost one direction, that of the map's centre. The directions therefore keep
// only their order round the node, and are spread over the whole turn.

const SHARE_FOR_A_NEIGHBOUR = 0.08; // of the turn
const MOST_FOR_NEIGHBOURS = 0.75; // likewise, for all of them together

// The direction in which each node is seen from `centre`, clockwise from that of the disk's own centre.
// These angles can be tiny, and this form of the law of cotangents keeps their digits.
function bearingsInDisk({ r, theta }, centre) {
  return r.map((radius, i) => {
    const turn = theta[i] - theta[centre];
    const sideways = Math.sinh(radius) * Math.sin(turn);
    const detour = 2 * Math.cosh(r[centre]) * Math.sinh(radius) * Math.sin(turn / 2) ** 2;
    return Math.atan2(sideways, Math.sinh(r[centre] - radius) + detour);
  });
}

// The same on a globe: the compass direction of each node, clockwise from the right.
function bearingsOnGlobe(globe, centre) {
  const turned = new Globe(globe.vectors);
  turned.orient(globe.axes);
  turned.face([centre]);
  return turned.x.map((x, i) => Math.atan2(turned.y[i], x));
}

// Angles in the order of the bearings, from `start` on. Neighbours get more room than other nodes.
function spread(bearings, neighbours, start) {
  const others = bearings.length - neighbours.size;
  const ofNeighbours = Math.min(SHARE_FOR_A_NEIGHBOUR * neighbours.size, MOST_FOR_NEIGHBOURS);
  const anticlockwise = [...bearings.keys()].sort((i, j) => bearings[j] - bearings[i]);
  const angles = new Array(bearings.length);
  let used = 0;
  for (const i of anticlockwise) {
    const share = neighbours.has(i) ? ofNeighbours / neighbours.size : (1 - ofNeighbours) / others;
    angles[i] = start + FULL_TURN * (used + share / 2);
    used += share;
  }
  return angles;
}

// Curves between spread directions would be no geodesics, so the links of this view are straight.
function viewFrom(centre, whole, graph) {
  const bearings = whole.turns ? bearingsOnGlobe(whole, centre) : bearingsInDisk(whole, centre);
  const start = whole.turns ? -Math.PI : whole.theta[centre];
  const angles = spread(bearings, new Set(graph.neighbours[centre]), start);
  const distances = angles.map((_, i) => graph.distance(centre, i));
  const rim = distances.reduce((a, b) => Math.max(a, b), 1) * RIM_MARGIN;
  return new Plane(distances.map((distance, i) => fromPolar(distance / rim, angles[i])));
}

// The places at this share of the way between two views. Nodes move round the centre, and not across it.
function partWay(from, to, share) {
  return new Plane(from.x.map((_, i) => {
    const start = [from.x[i], from.y[i]];
    const end = [to.x[i], to.y[i]];
    const radii = [Math.hypot(...start), Math.hypot(...end)];
    if (radii.includes(0)) return onChord(start, end, share);
    const angle = Math.atan2(-start[1], start[0]);
    const difference = Math.atan2(-end[1], end[0]) - angle;
    const shortestTurn = difference - FULL_TURN * Math.round(difference / FULL_TURN);
    return fromPolar(radii[0] + share * (radii[1] - radii[0]), angle + share * shortestTurn);
  }));
}
