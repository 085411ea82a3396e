// What the side panel and the tooltip say about one node.

const MOST_LISTED = 60; // of a node's neighbours
const LEAST_PERCENTAGE = 0.1; // of a missing link; a lower one is not spelled out

function shownCoordinates(i) {
  const angle = data.theta ? [["θ", data.theta[i].toFixed(4)]] : [];
  return [["κ", data.kappa[i]], ...angle, ["r", data.r[i].toFixed(2)]];
}

// The node's coordinates and the columns' values, as pairs of a title and a text.
function factsOf(i, coordinatesOf = shownCoordinates) {
  const facts = [];
  if (graph.linkCount > 0 && data.complete) facts.push(["degree", graph.degree(i)]);
  facts.push(...coordinatesOf(i));
  if (scene.centre !== NO_NODE) facts.push(["distance", graph.distance(scene.centre, i).toFixed(2)]);
  for (const column of data.columns) {
    if (column.values) facts.push([column.title, column.values[i]]);
  }
  return facts.map(fact => fact.map(String));
}

function tableOf(rows, properties) {
  return element("table", rows.map(row => element("tr", row.map(cell => element("td", cell)))), properties);
}

function describe(i) {
  return [element("strong", data.names[i]), tableOf(factsOf(i).filter(([, text]) => text !== ""))];
}

function fullName(i) {
  return data.columns[data.fullNames]?.values[i] ?? "";
}

function nameButton(i) {
  const onclick = () => {
    select(i);
    bringIntoView(i);
  };
  return element("button", data.names[i], { title: fullName(i), onclick });
}

function largest(title, nodes) {
  if (nodes.length === 0) return [];
  const listed = graph.largestFirst(nodes).slice(0, MOST_LISTED);
  const label = listed.length < nodes.length ? `${title}: the ${listed.length} largest` : title;
  return [element("label", label), element("div", listed.map(nameButton), { className: "names" })];
}

function percentage(probability) {
  const percent = 100 * probability;
  return percent < LEAST_PERCENTAGE ? `below ${LEAST_PERCENTAGE}%` : `${Number(percent.toPrecision(2))}%`;
}

function missingLinks(i) {
  const partners = data.missing[i] ?? [];
  if (partners.length === 0) return [];
  const rows = partners.map(([partner, probability]) => [nameButton(partner), percentage(probability)]);
  const title = graph.directed ? "Likeliest missing links to" : "Likeliest missing links";
  return [element("label", title), tableOf(rows, { id: "missing", className: "names" })];
}

function neighbourLists(i) {
  if (!graph.directed) return largest("Neighbours", graph.neighbours[i]);
  return [...largest("Links to", graph.onward[i]), ...largest("Links from", graph.backward[i])];
}

function directionKey() {
  if (!graph.directed) return [];
  const entries = Object.entries(DIRECTION_COLORS).map(([word, color]) => element("div", [swatch(color), word]));
  return [element("div", entries, { id: "directions", className: "row" })];
}

function actions(i) {
  const buttons = [element("button", "View from here", { id: "visit", onclick: () => visit(i) })];
  if (hasRoutes()) {
    buttons.push(...ROUTE_ENDS.map(end => element("button", `Route ${end}`, { onclick: () => setRouteEnd(end, i) })));
  }
  return element("div", buttons, { className: "actions" });
}

function select(i) {
  scene.selected = i;
  byId("details").replaceChildren();
  if (i !== NO_NODE) {
    byId("details").append(...describe(i), actions(i), ...directionKey(), ...missingLinks(i), ...neighbourLists(i));
  }
  selectionChanged();
}

// The picture holds the nodes that the filter spares, so under a filter it depends on the selection.
function selectionChanged() {
  if (scene.filter.size > 0) scene.repaint(0);
  else scene.refresh();
  rememberView();
}
