// Keeps the view in the page's address, after the #. What is as it was at first is left out.
// An address may be old or mistyped, so a part that makes no sense is passed over.

const ADDRESS_MS = 200; // browsers limit how often the address may change
const ADDRESS_DIGITS = 7; // decimals, which place the view to a pixel at the highest zoom
const AXES_SLACK = 1e-4; // by which rounding may leave the globe's axes askew
const KEPT_BY_RESET = ["color", "links", "shape"];

let addressTimer = null;

const listed = numbers => numbers.map(number => Number(number.toFixed(ADDRESS_DIGITS))).join("_");

function viewAsText() {
  const { view, whole } = scene;
  const parts = new URLSearchParams();
  const keep = (key, value, usual) => {
    if (value !== usual) parts.append(key, value);
  };
  keep("color", scene.column?.title ?? "", data.columns[data.color]?.title ?? "");
  for (const entry of chosenEntries()) parts.append("only", entry.label);
  keep("links", scene.links, scene.usualLinks);
  keep("shape", scene.shape, "straight");
  keep("node", data.names[scene.selected], undefined);
  keep("centre", data.names[scene.centre], undefined);
  for (const end of ROUTE_ENDS) keep(end, byId(end).value, "");
  keep("view", listed([view.x, view.y, view.zoom]), listed(Object.values(WHOLE_VIEW)));
  if (whole.turns) keep("axes", listed(whole.axes.flat()), listed(FIRST_AXES.flat()));
  return parts.toString();
}

// A page inside a notebook has no address of its own.
function rememberView() {
  if (location.protocol === "about:") return;
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => {
    const address = new URL(location.href);
    address.hash = viewAsText();
    history.replaceState(null, "", address);
  }, ADDRESS_MS);
}

// This many numbers, or null.
function numbersIn(text, count) {
  const numbers = (text ?? "").split("_").map(Number);
  return numbers.length === count && numbers.every(Number.isFinite) ? numbers : null;
}

function axesIn(text) {
  const numbers = numbersIn(text, FIRST_AXES.flat().length);
  if (!numbers) return FIRST_AXES;
  const axes = FIRST_AXES.map(axis => numbers.splice(0, axis.length));
  const fit = (a, b) => Math.abs(dotProduct(a, b) - (a === b ? 1 : 0)) < AXES_SLACK;
  const areOrthonormal = axes.every(a => axes.every(b => fit(a, b)));
  return areOrthonormal ? axes : FIRST_AXES;
}

// An address that was typed by hand names nodes, and does not say how to turn the globe to them.
function revealSelection() {
  if (scene.route.length > 0) bringRouteIntoView();
  else if (scene.selected !== NO_NODE && !scene.visible(scene.selected)) bringIntoView(scene.selected);
}

function restoreView(text) {
  const parts = new URLSearchParams(text);
  const node = key => data.names.indexOf(parts.get(key));
  const choice = (id, usual) => [...byId(id).options].find(option => option.value === parts.get(id))?.value ?? usual;

  colorBy(parts.has("color") ? data.columns.findIndex(column => column.title === parts.get("color")) : data.color);
  filterBy(legendEntries().filter(entry => parts.getAll("only").includes(entry.label)));
  drawLinks(choice("links", scene.usualLinks), choice("shape", "straight"));
  if (scene.whole.turns) scene.whole.orient(axesIn(parts.get("axes")));
  centreOn(node("centre"));
  select(node("node"));
  for (const end of ROUTE_ENDS) byId(end).value = parts.get(end) ?? "";
  findRoute();

  const view = numbersIn(parts.get("view"), Object.keys(WHOLE_VIEW).length);
  if (view) {
    const [x, y, zoom] = view;
    moveTo({ x, y, zoom: clamp(zoom, LEAST_ZOOM, MOST_ZOOM) });
  } else if (!parts.has("axes")) {
    revealSelection();
  }
}

// Back to the first view, in the colours and with the links that are chosen.
function resetView() {
  const parts = new URLSearchParams(viewAsText());
  const kept = [...parts].filter(([key]) => KEPT_BY_RESET.includes(key));
  restoreView(new URLSearchParams(kept).toString());
}

byId("reset").onclick = resetView;
window.onhashchange = () => restoreView(location.hash.slice(1));
