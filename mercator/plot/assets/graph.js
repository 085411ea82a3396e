// The links between the nodes, and their hyperbolic distances. A node is its index in `data.names`.

const NO_NODE = -1;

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

class Graph {
  constructor(data) {
    const count = data.names.length;
    this.data = data;
    this.directed = data.arrows !== null;
    this.linkCount = data.links.length / 2;
    this.neighbours = adjacency(count, data.links, { onward: true, backward: true });
    this.onward = this.directed ? adjacency(count, data.arrows, { onward: true }) : this.neighbours;
    this.backward = this.directed ? adjacency(count, data.arrows, { backward: true }) : this.neighbours;
    this.weight = this.linkCount > 0 ? this.neighbours.map(list => list.length) : data.kappa;
    this.hubs = this.largestFirst(data.names.keys());
  }

  degree(i) { return this.neighbours[i].length; }
  largestFirst(nodes) { return [...nodes].sort((i, j) => this.weight[j] - this.weight[i]); }

  linksTo(i, j) {
    const searchOnward = this.onward[i].length < this.backward[j].length;
    return searchOnward ? this.onward[i].includes(j) : this.backward[j].includes(i);
  }

  // The square of sinh(d / 2), which grows with the hyperbolic distance d between two nodes that have the radii `r`.
  farness(i, j, r = this.data.r) {
    const { positions, theta } = this.data;
    const halfChord = positions ? chord(positions[i], positions[j]) / 2 : Math.sin((theta[i] - theta[j]) / 2);
    return Math.sinh((r[i] - r[j]) / 2) ** 2 + Math.sinh(r[i]) * Math.sinh(r[j]) * halfChord ** 2;
  }

  distance(i, j) { return 2 * Math.asinh(Math.sqrt(this.farness(i, j))); }

  // Each node's link to the nearest of its neighbours that are at least as large, as the two ends in turn.
  mainLinks() {
    this.main ??= this.neighbours.flatMap((neighbours, i) => {
      const larger = neighbours.filter(j => this.weight[j] >= this.weight[i]);
      return larger.length > 0 ? [i, leastBy(larger, j => this.farness(i, j))] : [];
    });
    return this.main;
  }

  // The nodes on the greedy route, as `mercator.route` finds it.
  greedyRoute(source, target) {
    const radii = this.data.sending ?? this.data.r;
    const visited = new Set([source]);
    let here = source;
    while (here !== target && this.onward[here].length > 0) {
      const choices = this.onward[here];
      here = choices.includes(target) ? target : leastBy(choices, i => this.farness(i, target, radii));
      if (visited.has(here)) break;
      visited.add(here);
    }
    return [...visited];
  }
}
