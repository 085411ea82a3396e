// Moves the view: panning, turning, zooming, and gliding to the view from a node.

const LEAST_ZOOM = 0.5;
const MOST_ZOOM = 5000; // enough to part the nodes on the rim of a large map
const ZOOM_STEP = 1.5; // for a button or a key
const GRID_CELLS = 4; // across the stage, in the search for its most crowded part
const GLIDE_MS = 700;

let glideFrame = null; // the request for the next frame of a glide

function moveTo(view) {
  Object.assign(scene.view, view);
  byId("scale").value = `${scene.view.zoom.toFixed(1)}×`;
  byId("tooltip").hidden = true;
  scene.repaint();
  rememberView();
}

// The same after the nodes have moved, which makes the old picture useless.
function rearranged(view = {}) {
  scene.picture = null;
  moveTo(view);
}

function pan(across, down) {
  const unit = scene.unit();
  if (scene.space.turns) {
    scene.space.turn(across / unit, down / unit);
    rearranged();
  } else {
    moveTo({ x: scene.view.x - across / unit, y: scene.view.y - down / unit });
  }
}

function zoomBy(factor, left = scene.width / 2, top = scene.height / 2) {
  const { x, y, zoom } = scene.view;
  const next = clamp(zoom * factor, LEAST_ZOOM, MOST_ZOOM);
  const share = (1 - zoom / next) / scene.unit();
  moveTo({ x: x + (left - scene.width / 2) * share, y: y + (top - scene.height / 2) * share, zoom: next });
}

// The mean place of the nodes in the most crowded cell of a coarse grid; the view's centre if there are none.
function crowdedPlace(nodes) {
  const side = Math.min(scene.width, scene.height) / GRID_CELLS;
  const cells = new Map();
  for (const i of nodes) {
    const key = `${Math.floor(scene.left(scene.x[i]) / side)} ${Math.floor(scene.top(scene.y[i]) / side)}`;
    const cell = cells.get(key) ?? { count: 0, x: 0, y: 0 };
    cells.set(key, { count: cell.count + 1, x: cell.x + scene.x[i], y: cell.y + scene.y[i] });
  }
  const [fullest] = [...cells.values()].sort((a, b) => b.count - a.count);
  return fullest ? { x: fullest.x / fullest.count, y: fullest.y / fullest.count } : scene.view;
}

// The centre of a disk is empty, so the button closes in on the chosen node, or else on the most crowded part in view.
function zoomIn() {
  if (scene.space.turns) return zoomBy(ZOOM_STEP);
  const nodes = scene.selected === NO_NODE ? scene.hubs.filter(i => scene.visible(i)) : [scene.selected];
  const goal = crowdedPlace(nodes);
  const zoom = Math.min(scene.view.zoom * ZOOM_STEP, MOST_ZOOM);
  moveTo({ x: (scene.view.x + goal.x) / 2, y: (scene.view.y + goal.y) / 2, zoom });
}

function zoomOut() {
  zoomBy(1 / ZOOM_STEP);
}

function bringIntoView(i) {
  if (scene.space.turns) {
    scene.space.face([i]);
    rearranged({ x: 0, y: 0 });
  } else if (!scene.visible(i)) {
    moveTo({ x: scene.x[i], y: scene.y[i] });
  }
}

// A route that no half of the globe holds shows at least its two ends.
function bringRouteIntoView() {
  const { space, route, target } = scene;
  const nodes = [...route, target];
  if (space.turns) {
    space.face(nodes);
    if (!nodes.every(i => space.facing(i))) space.face([route[0], target]);
    rearranged();
  }
  if (!nodes.every(i => scene.visible(i))) moveTo(WHOLE_VIEW);
}

// Show the view from this node at once; for no node, the whole map.
function centreOn(centre) {
  cancelAnimationFrame(glideFrame);
  scene.centre = centre;
  scene.space = centre === NO_NODE ? scene.whole : viewFrom(centre, scene.whole, graph);
  byId("viewpoint").hidden = centre === NO_NODE;
  byId("centre").textContent = data.names[centre] ?? "";
  byId("drag").textContent = scene.space.turns ? "turn" : "pan";
  byId("shape").hidden = !(scene.space instanceof Disk);
  rearranged(WHOLE_VIEW);
}

function glideTo(centre) {
  const from = { x: scene.x, y: scene.y };
  const firstView = { ...scene.view };
  scene.hovered = NO_NODE;
  centreOn(centre);
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;

  const to = scene.space;
  const started = performance.now();
  function step() {
    const time = (performance.now() - started) / GLIDE_MS;
    if (time >= 1) return centreOn(centre);
    const share = (1 - Math.cos(Math.PI * time)) / 2; // a gentle start and stop
    const left = 1 - share;
    scene.space = partWay(from, to, share);
    rearranged({ x: firstView.x * left, y: firstView.y * left, zoom: firstView.zoom ** left });
    glideFrame = requestAnimationFrame(step);
  }
  step();
}

// A route would stand out in the place of the node's neighbours, so it is cleared.
function visit(i) {
  for (const end of ROUTE_ENDS) byId(end).value = "";
  findRoute();
  select(i);
  glideTo(i);
}

byId("zoom-in").onclick = zoomIn;
byId("zoom-out").onclick = zoomOut;
byId("back").onclick = () => glideTo(NO_NODE);
