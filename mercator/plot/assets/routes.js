// The greedy route between two chosen nodes, as `mercator.route` finds it.

// A number that grows with the hyperbolic distance between two nodes.
function farness(i, j) {
  const halfChord = data.positions
    ? Math.hypot(...data.positions[i].map((part, axis) => part - data.positions[j][axis])) / 2
    : Math.sin((data.theta[i] - data.theta[j]) / 2);
  const r = data.sending ?? data.r;
  return Math.sinh((r[i] - r[j]) / 2) ** 2 + Math.sinh(r[i]) * Math.sinh(r[j]) * halfChord ** 2;
}

function nextStep(here, target) {
  const neighbours = scene.onward[here];
  if (neighbours.includes(target)) return target;
  return neighbours.reduce((nearest, i) => farness(i, target) < farness(nearest, target) ? i : nearest);
}

function greedyRoute(source, target) {
  const visited = new Set([source]);
  let here = source;
  while (here !== target && scene.onward[here].length > 0) {
    here = nextStep(here, target);
    if (visited.has(here)) break;
    visited.add(here);
  }
  return [...visited];
}

function verdictOn(path, target) {
  if (path.at(-1) !== target) return "It does not arrive.";
  const hops = path.length - 1;
  return `It arrives in ${hops} ${hops === 1 ? "hop" : "hops"}.`;
}

function showRoute() {
  const queries = [byId("from").value, byId("to").value];
  const ends = queries.filter(query => query !== "").map(query => matches(query)[0]);
  scene.route = [];
  byId("route").replaceChildren();
  if (ends.includes(undefined)) {
    byId("route").append(element("div", "No node matches."));
  } else if (ends.length === 2) {
    const [source, target] = ends;
    scene.route = greedyRoute(source, target);
    byId("route").append(element("div", verdictOn(scene.route, target)), ...nameButtons(scene.route));
  }
  scene.refresh();
}

byId("from").oninput = showRoute;
byId("to").oninput = showRoute;
byId("reset").addEventListener("click", () => {
  byId("from").value = "";
  byId("to").value = "";
  showRoute();
});
