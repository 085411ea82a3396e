// The greedy route between the two nodes that the side panel names.

const ROUTE_ENDS = ["from", "to"];

function hasRoutes() {
  return data.complete && graph.linkCount > 0;
}

function verdictOn(path, target) {
  if (path.at(-1) !== target) return `It does not arrive at ${data.names[target]}.`;
  const hops = path.length - 1;
  return `It arrives in ${hops} ${hops === 1 ? "hop" : "hops"}.`;
}

function findRoute() {
  const queries = ROUTE_ENDS.map(end => byId(end).value).filter(query => query !== "");
  const ends = queries.map(query => matches(query)[0]);
  scene.route = [];
  scene.target = NO_NODE;
  byId("route").replaceChildren();
  if (ends.includes(undefined)) {
    byId("route").append(element("div", "No node matches."));
  } else if (ends.length === ROUTE_ENDS.length) {
    scene.target = ends[1];
    scene.route = graph.greedyRoute(...ends);
    byId("route").append(element("div", verdictOn(scene.route, scene.target)), ...scene.route.map(nameButton));
  }
  selectionChanged();
}

function showRoute() {
  findRoute();
  if (scene.route.length > 0) bringRouteIntoView();
}

function setRouteEnd(end, i) {
  byId(end).value = data.names[i];
  showRoute();
}

for (const end of ROUTE_ENDS) byId(end).oninput = showRoute;
byId("routing").hidden = !hasRoutes();
