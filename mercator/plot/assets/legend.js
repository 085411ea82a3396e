// The choice of colours and links, and the legend, whose entries filter the nodes.

const SCALE_BANDS = 8; // the entries of a numeric column
const LIMIT_DIGITS = 3; // of a band's limits, where the numbers are no larger than their range
const MOST_DIGITS = 15; // that a number holds
const NO_DOT = "none"; // as in _palettes.py: marks the entry for all colours that have no label

function bandsOf({ colors, codes, limits: [low, high] }) {
  const steps = colors.length - 1; // the last colour is for no value
  const sharedDigits = Math.round(Math.log10(Math.max(-low, high) / (high - low))) || 0; // as the 20 of years
  const digits = clamp(LIMIT_DIGITS + sharedDigits, LIMIT_DIGITS, MOST_DIGITS);
  const limitAt = step => Number((low + (high - low) * step / steps).toPrecision(digits));
  const stepsInBand = Math.ceil(steps / SCALE_BANDS);
  const bands = [];
  for (let first = 0; first < steps; first += stepsInBand) {
    const end = Math.min(first + stepsInBand, steps);
    bands.push({
      label: `${limitAt(first)} to ${limitAt(end)}`,
      color: colors[Math.floor((first + end) / 2)],
      codes: Array.from({ length: end - first }, (_, offset) => first + offset),
    });
  }
  if (codes.includes(steps)) bands.push({ label: "no value", color: colors[steps], codes: [steps] });
  return bands;
}

// Each entry has a label, a colour, and the codes of its nodes.
function legendEntries() {
  const { column } = scene;
  if (!column) return [];
  if (column.limits) return bandsOf(column);
  const unlabelled = [...column.colors.keys()].slice(column.labels.length);
  return column.labels.map((label, code) => {
    const color = column.colors[code];
    return color === NO_DOT ? { label, color: "transparent", codes: unlabelled } : { label, color, codes: [code] };
  });
}

function chosenEntries() {
  return legendEntries().filter(isChosen);
}

function isChosen(entry) {
  return scene.filter.has(entry.codes[0]);
}

// Show only the nodes of these entries; for none, all nodes.
function filterBy(entries) {
  scene.filter = new Set(entries.flatMap(entry => entry.codes));
  const buttons = byId("legend").children;
  legendEntries().forEach((entry, k) => buttons[k].setAttribute("aria-pressed", isChosen(entry)));
  byId("legend").classList.toggle("filtering", entries.length > 0);
  byId("show-all").hidden = entries.length === 0;
  scene.repaint(0);
  rememberView();
}

function toggle(entry) {
  const others = chosenEntries().filter(other => other.codes[0] !== entry.codes[0]);
  filterBy(isChosen(entry) ? others : [...others, entry]);
}

function colorBy(index) {
  scene.column = data.columns[index] ?? null;
  byId("color").value = scene.column ? index : "-1";
  byId("legend").replaceChildren(...legendEntries().map(entry => {
    const content = [swatch(entry.color), element("span", entry.label)];
    return element("button", content, { title: "Show or hide these nodes", onclick: () => toggle(entry) });
  }));
  filterBy([]);
}

function drawLinks(links, shape) {
  scene.links = links;
  scene.shape = shape;
  byId("links").value = links;
  byId("shape").value = shape;
  const notes = [];
  if (links === "main") notes.push("Each node's link to its nearest larger neighbour.");
  if (scene.chosenLinks().length / 2 > MOST_LINKS) notes.push(`At most ${MOST_LINKS.toLocaleString("en")} are drawn.`);
  byId("links-note").textContent = notes.join(" ");
  scene.repaint(0);
  rememberView();
}

byId("color").append(...data.columns.map((column, index) => element("option", column.title, { value: index })));
byId("color").onchange = event => colorBy(Number(event.target.value));
byId("show-all").onclick = () => filterBy([]);
for (const id of ["links", "shape"]) byId(id).onchange = () => drawLinks(byId("links").value, byId("shape").value);
byId("linking").hidden = graph.linkCount === 0;
