// The greedy route between two chosen nodes, as `mercator.route` finds it.

function farness(i, j) {
  const halfChord = data.positions
    ? Math.hypot(...data.positions[i].map((part, axis) => part - data.positions[j][axis])) / 2
    : Math.sin((data.theta[i] - data.theta[j]) / 2);
  const r = data.sending ?? data.r;
  return Math.sinh((r[i] - r[j]) / 2) ** 2 + Math.sinh(r[i]) * Math.sinh(r[j]) * halfChord ** 2;
}

function greedyRoute(source, target) {
  const visited = new Set([source]);
  for (let here = source; here !== target && scene.onward[here].length;) {
    const options = scene.onward[here];
    here = options.includes(target) ? target : options.reduce((a, b) => farness(b, target) < farness(a, target) ? b : a);
    if (visited.has(here)) break;
    visited.add(here);
  }
  return [...visited];
}

function showRoute() {
  const ends = ["from", "to"].map(id => byId(id).value), [source, target] = ends.map(name => name ? matches(name)[0] : -1);
  const path = scene.route = source >= 0 && target >= 0 ? greedyRoute(source, target) : [], hops = path.length - 1;
  const verdict = path.at(-1) === target ? `It arrives in ${hops} ${hops === 1 ? "hop" : "hops"}.` : "It does not arrive.";
  const text = path.length ? [verdict] : source === undefined || target === undefined ? ["No node matches."] : [];
  byId("route").replaceChildren(...text.map(line => element("div", line)), ...nameButtons(path));
  scene.refresh();
}

byId("from").oninput = byId("to").oninput = showRoute;
byId("reset").addEventListener("click", () => { byId("from").value = byId("to").value = ""; showRoute(); });
