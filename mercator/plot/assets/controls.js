// Connects the pointer, the keyboard and the side panel to the scene. Users' text is only ever set as text.

const MOST_MATCHES = 12; // of a search; with the next, what fits in the side panel
const MOST_LISTED = 60; // of a node's neighbours
const LEAST_ZOOM = 0.5;
const MOST_ZOOM = 5000; // enough to part the nodes on the rim of a large map
const ZOOM_STEP = 1.5; // for a button or a key
const KEY_STEP = 60; // pixels that an arrow key pans
const CLICK_TRAVEL = 5; // pixels; a pointer that moves farther drags, and does not click
const TOOLTIP_GAP = 14; // pixels between the pointer and the tooltip

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const canvas = byId("map");
const scene = new Scene(canvas, data);

function element(tag, content = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...[content].flat());
  return made;
}

function describe(i) {
  const rows = [
    ["degree", scene.degree(i)], ["κ", data.kappa[i]], ...scene.space.facts(i), ["r", data.r[i].toFixed(2)],
    ...data.columns.map(column => [column.title, column.values[i]]).filter(row => row[1] !== ""),
  ];
  const lines = rows.map(row => element("tr", row.map(cell => element("td", String(cell)))));
  return [element("strong", data.names[i]), element("table", lines)];
}

function nameButtons(nodes) {
  return nodes.map(i => element("button", data.names[i], { onclick: () => select(i, true) }));
}

function largest(title, nodes) {
  const listed = [...nodes].sort((a, b) => scene.degree(b) - scene.degree(a)).slice(0, MOST_LISTED);
  const label = listed.length < nodes.length ? `${title}: the ${listed.length} largest` : title;
  return nodes.length ? [element("label", label), element("div", nameButtons(listed), { className: "names" })] : [];
}

function percentage(probability) {
  return probability < 0.001 ? "below 0.1%" : `${Number((100 * probability).toPrecision(2))}%`;
}

function missingLinks(i) {
  const list = data.missing[i];
  if (list.length === 0) return [];
  const rows = [];
  for (let k = 0; k < list.length; k += 2) {
    const [partner, probability] = list.slice(k, k + 2);
    rows.push(element("tr", [element("td", nameButtons([partner])), element("td", percentage(probability))]));
  }
  const title = data.arrows ? "Likeliest missing links to" : "Likeliest missing links";
  return [element("label", title), element("table", rows, { id: "missing", className: "names" })];
}

function neighbourLists(i) {
  if (!data.arrows) return largest("Neighbours", scene.neighbours[i]);
  return [...largest("Links to", scene.onward[i]), ...largest("Links from", scene.backward[i])];
}

function routeButtons(i) {
  const buttons = ["from", "to"].map(id => element("button", `Route ${id} here`, {
    onclick: () => { byId(id).value = data.names[i]; showRoute(); },
  }));
  return element("div", buttons, { className: "ends" });
}

// Select a node, or none if `i` is -1.
function select(i, bringIntoView = false) {
  scene.selected = i;
  byId("details").replaceChildren();
  if (i >= 0) byId("details").append(...describe(i), routeButtons(i), ...missingLinks(i), ...neighbourLists(i));
  if (bringIntoView && scene.space.turns) turned(() => scene.space.face(i), { x: 0, y: 0 });
  else if (bringIntoView && !scene.visible(i)) moveTo({ x: scene.x[i], y: scene.y[i] });
  scene.refresh();
}

function moveTo(view) {
  Object.assign(scene.view, view);
  byId("scale").value = `${scene.view.zoom.toFixed(1)}×`;
  byId("tooltip").hidden = true;
  scene.repaint();
}

function turned(turn, view = {}) {
  turn();
  scene.picture = null;
  moveTo(view);
}

function pan(across, down) {
  if (scene.space.turns) return turned(() => scene.space.turn(across / scene.unit(), down / scene.unit()));
  moveTo({ x: scene.view.x - across / scene.unit(), y: scene.view.y - down / scene.unit() });
}

function zoomBy(factor, left = scene.width / 2, top = scene.height / 2) {
  const { x, y, zoom } = scene.view;
  const next = clamp(zoom * factor, LEAST_ZOOM, MOST_ZOOM);
  const share = (1 - zoom / next) / scene.unit();
  moveTo({ x: x + (left - scene.width / 2) * share, y: y + (top - scene.height / 2) * share, zoom: next });
}

// The mean place of the nodes in the most crowded cell of a coarse grid; the view's centre if there are none.
function crowdedPlace(nodes) {
  const side = Math.min(scene.width, scene.height) / 4;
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
  const goal = crowdedPlace(scene.selected >= 0 ? [scene.selected] : scene.hubs.filter(i => scene.visible(i)));
  const zoom = Math.min(scene.view.zoom * ZOOM_STEP, MOST_ZOOM);
  moveTo({ x: (scene.view.x + goal.x) / 2, y: (scene.view.y + goal.y) / 2, zoom });
}

// Where the tooltip starts along one axis: after the pointer if it fits there, and otherwise before.
function tooltipStart(pointer, size, room) {
  const fitsAfter = pointer + TOOLTIP_GAP + size < room;
  const start = fitsAfter ? pointer + TOOLTIP_GAP : pointer - TOOLTIP_GAP - size;
  return `${Math.max(start, 0)}px`;
}

function hover(left, top) {
  const i = scene.nodeAt(left, top);
  const tooltip = byId("tooltip");
  if (i !== scene.hovered) scene.refresh();
  scene.hovered = i;
  tooltip.hidden = i < 0;
  canvas.style.cursor = i < 0 ? "" : "pointer";
  if (i < 0) return;
  tooltip.replaceChildren(...describe(i));
  tooltip.style.left = tooltipStart(left, tooltip.offsetWidth, scene.width);
  tooltip.style.top = tooltipStart(top, tooltip.offsetHeight, scene.height);
}

// The nodes that a search finds: the closest matches first, and among those the largest.
function matches(query) {
  const lowerCase = query.toLowerCase();
  const holdsQuery = text => text.toLowerCase().includes(lowerCase);
  const tests = [
    i => data.names[i] === query,
    i => data.names[i].toLowerCase() === lowerCase,
    i => holdsQuery(data.names[i]),
    i => data.columns.some(column => holdsQuery(column.values[i])),
  ];
  const nodes = new Set();
  for (const test of tests) {
    for (const i of scene.hubs) {
      if (nodes.size < MOST_MATCHES && test(i)) nodes.add(i);
    }
  }
  return [...nodes];
}

function colorBy(index) {
  const column = data.columns[index] ?? null;
  const legend = byId("legend");
  scene.column = column;
  const swatch = (className, background) => element("div", [], { className, style: `background: ${background}` });
  byId("color").value = index;
  legend.replaceChildren();
  if (column?.limits) {
    const limits = column.limits.map(limit => element("span", String(Number(limit.toPrecision(4)))));
    legend.append(swatch("ramp", `linear-gradient(to right, ${column.colors.slice(0, -1)})`));
    legend.append(element("div", limits, { className: "limits" }));
  }
  column?.labels.forEach((label, k) => legend.append(element("div", [swatch("dot", column.colors[k]), element("span", label)])));
  scene.repaint(0);
}

const pointers = new Map();
let travelled = 0;

canvas.onpointerdown = event => {
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  if (pointers.size === 1) travelled = 0;
};
canvas.onpointermove = event => {
  const last = pointers.get(event.pointerId);
  const now = [event.offsetX, event.offsetY];
  if (!last) return hover(...now);
  const other = [...pointers.values()].find(place => place !== last);
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  pointers.set(event.pointerId, now);
  travelled += apart(now, last);
  if (other) zoomBy(apart(now, other) / (apart(last, other) || 1), ...other);
  else pan(now[0] - last[0], now[1] - last[1]);
};
canvas.onpointerup = canvas.onpointercancel = event => {
  if (pointers.delete(event.pointerId) && travelled < CLICK_TRAVEL) select(scene.nodeAt(event.offsetX, event.offsetY));
};
canvas.onpointerleave = () => hover(-100, -100);
canvas.addEventListener("wheel", event => {
  event.preventDefault();
  zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), event.offsetX, event.offsetY);
}, { passive: false });
canvas.onkeydown = event => {
  const action = {
    ArrowLeft: () => pan(KEY_STEP, 0), ArrowRight: () => pan(-KEY_STEP, 0),
    ArrowUp: () => pan(0, KEY_STEP), ArrowDown: () => pan(0, -KEY_STEP),
    "+": zoomIn, "-": () => zoomBy(1 / ZOOM_STEP), Escape: () => select(-1),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
};

byId("zoom-in").onclick = zoomIn;
byId("zoom-out").onclick = () => zoomBy(1 / ZOOM_STEP);
byId("reset").onclick = () => { select(-1); turned(() => scene.space.reset?.(), { x: 0, y: 0, zoom: 1 }); };
byId("color").onchange = event => colorBy(Number(event.target.value));
byId("search").oninput = event => {
  const query = event.target.value;
  byId("matches").replaceChildren();
  if (query === "") return;
  const buttons = nameButtons(matches(query));
  byId("matches").append(...(buttons.length > 0 ? buttons : ["No node matches."]));
};
byId("search").onkeydown = event => { if (event.key === "Enter") byId("matches").querySelector("button")?.click(); };

byId("color").append(...data.columns.map((column, index) => element("option", column.title, { value: index })));
if (data.links.length / 2 > MOST_LINKS) byId("hint").append(` ${MOST_LINKS.toLocaleString("en")} of the links are drawn.`);
if (scene.space.turns) byId("drag").textContent = "turn";
byId("caption").textContent = data.caption;
scene.resize();
new ResizeObserver(() => scene.resize()).observe(canvas);
moveTo({});
colorBy(data.color);
