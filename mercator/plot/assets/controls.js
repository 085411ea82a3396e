// Connects the pointer, the keyboard and the side panel to the scene. Users' text is only ever set as text.

const MOST_MATCHES = 12, MOST_LISTED = 60, LEAST_ZOOM = 0.5, MOST_ZOOM = 5000, KEY_STEP = 60;
const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent), canvas = byId("map"), scene = new Scene(canvas, data);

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

function missingLinks(i) {
  const list = data.missing[i], rows = [];
  for (let at = 0; at < list.length; at += 2) {
    const chance = list[at + 1] < 0.001 ? "below 0.1%" : `${Number((100 * list[at + 1]).toPrecision(2))}%`;
    rows.push(element("tr", [element("td", nameButtons([list[at]])), element("td", chance)]));
  }
  return rows.length ? [element("label", data.arrows ? "Likeliest missing links to" : "Likeliest missing links"), element("table", rows, { id: "missing", className: "names" })] : [];
}

function select(i, bringIntoView = false) {
  scene.selected = i;
  byId("details").replaceChildren();
  if (i >= 0) {
    const lists = data.arrows ? [["Links to", scene.onward[i]], ["Links from", scene.backward[i]]] : [["Neighbours", scene.neighbours[i]]];
    byId("details").append(...describe(i), ...lists.flatMap(list => largest(...list)));
    const ends = ["from", "to"].map(id => element("button", `Route ${id} here`, {
      onclick: () => { byId(id).value = data.names[i]; showRoute(); },
    }));
    byId("details").querySelector("table").after(element("div", ends, { className: "ends" }), ...missingLinks(i));
  }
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
  const { x, y, zoom } = scene.view, next = Math.min(Math.max(zoom * factor, LEAST_ZOOM), MOST_ZOOM);
  const share = (1 - zoom / next) / scene.unit();
  moveTo({ x: x + (left - scene.width / 2) * share, y: y + (top - scene.height / 2) * share, zoom: next });
}

// The centre of a disk is empty, so the button closes in on the chosen node, or else on the most crowded part in view.
function zoomIn() {
  if (scene.space.turns) return zoomBy(1.5);
  const seen = scene.hubs.filter(i => scene.visible(i)), side = Math.min(scene.width, scene.height) / 4, cells = new Map();
  for (const i of scene.selected >= 0 ? [scene.selected] : seen) {
    const key = `${Math.floor(scene.left(scene.x[i]) / side)} ${Math.floor(scene.top(scene.y[i]) / side)}`;
    const cell = cells.get(key) ?? { count: 0, x: 0, y: 0 };
    cells.set(key, { count: cell.count + 1, x: cell.x + scene.x[i], y: cell.y + scene.y[i] });
  }
  const { count, x, y } = [...cells.values()].sort((a, b) => b.count - a.count)[0] ?? { count: 1, ...scene.view };
  const zoom = Math.min(scene.view.zoom * 1.5, MOST_ZOOM);
  moveTo({ x: (scene.view.x + x / count) / 2, y: (scene.view.y + y / count) / 2, zoom });
}

function hover(left, top) {
  const i = scene.nodeAt(left, top), tooltip = byId("tooltip");
  if (i !== scene.hovered) scene.refresh();
  [scene.hovered, tooltip.hidden, canvas.style.cursor] = [i, i < 0, i < 0 ? "" : "pointer"];
  if (i < 0) return;
  tooltip.replaceChildren(...describe(i));
  const fit = (at, size, room) => `${Math.max(at + 14 + size < room ? at + 14 : at - 14 - size, 0)}px`;
  tooltip.style.left = fit(left, tooltip.offsetWidth, scene.width);
  tooltip.style.top = fit(top, tooltip.offsetHeight, scene.height);
}

function matches(query) {
  const folded = query.toLowerCase(), has = text => text.toLowerCase().includes(folded), name = i => data.names[i];
  const tests = [
    i => name(i) === query, i => name(i).toLowerCase() === folded, i => has(name(i)),
    i => data.columns.some(column => has(column.values[i])),
  ];
  const found = new Set();
  for (const test of tests) for (const i of scene.hubs) if (found.size < MOST_MATCHES && test(i)) found.add(i);
  return [...found];
}

function colorBy(index) {
  const column = scene.column = data.columns[index] ?? null, legend = byId("legend");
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
  const last = pointers.get(event.pointerId), now = [event.offsetX, event.offsetY];
  if (!last) return hover(...now);
  const other = [...pointers.values()].find(place => place !== last);
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  pointers.set(event.pointerId, now);
  travelled += apart(now, last);
  if (other) zoomBy(apart(now, other) / (apart(last, other) || 1), ...other);
  else pan(now[0] - last[0], now[1] - last[1]);
};
canvas.onpointerup = canvas.onpointercancel = event => {
  if (pointers.delete(event.pointerId) && travelled < 5) select(scene.nodeAt(event.offsetX, event.offsetY));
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
    "+": zoomIn, "-": () => zoomBy(1 / 1.5), Escape: () => select(-1),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
};

byId("zoom-in").onclick = zoomIn;
byId("zoom-out").onclick = () => zoomBy(1 / 1.5);
byId("reset").onclick = () => { select(-1); turned(() => scene.space.reset?.(), { x: 0, y: 0, zoom: 1 }); };
byId("color").onchange = event => colorBy(Number(event.target.value));
byId("search").oninput = event => {
  const query = event.target.value, found = query ? nameButtons(matches(query)) : [];
  byId("matches").replaceChildren(...(query && !found.length ? ["No node matches."] : found));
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
