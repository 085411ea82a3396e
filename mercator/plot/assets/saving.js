// Saves the view as a picture, and the selection as a table.

const PICTURE_RATIO = 3; // pixels of the file for each of the page: enough for print
const KEY = { margin: 12, lineHeight: 18, dotRadius: 5, indent: 16 }; // the legend beside the picture, in pixels
const FORMULA = /^'*(\s*[=+\-@]|[\t\r\n])/; // as in csv_writer.py: the start of text that a spreadsheet would run
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const RELEASE_MS = 60000; // by when the browser has taken a file

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", [], { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), RELEASE_MS);
}

function keyLines() {
  if (!scene.column) return [];
  const entries = scene.filter.size > 0 ? chosenEntries() : legendEntries();
  const lines = [{ label: scene.column.title, color: PAPER }, ...entries];
  return lines.map(({ label, color }) => ({ label: label.slice(0, LONGEST_LABEL), color }));
}

function savePicture() {
  const sheet = scene.fit(element("canvas"), PICTURE_RATIO);
  const sheetPainter = new Painter(scene, sheet, PICTURE_RATIO);
  Array.from(sheetPainter.picture()); // all of its slices at once

  const lines = keyLines();
  const keyWidth = Math.max(0, ...lines.map(line => sheetPainter.textWidth(line.label) + KEY.indent + 2 * KEY.margin));
  const file = element("canvas", [], { width: sheet.width + keyWidth * PICTURE_RATIO, height: sheet.height });
  const painter = new Painter(scene, file, PICTURE_RATIO);
  const blank = (left, width) => painter.style({ fillStyle: PAPER }).fillRect(left, 0, width, scene.height);
  blank(0, scene.width);
  painter.frame(() => painter.pen.drawImage(sheet, 0, 0, scene.width, scene.height));
  blank(scene.width, keyWidth);
  lines.forEach((line, row) => {
    const left = scene.width + KEY.margin;
    const top = KEY.margin + (row + 1 / 2) * KEY.lineHeight;
    painter.disc(left + KEY.dotRadius, top, KEY.dotRadius, line.color);
    painter.text(line.label, left + KEY.indent, top);
  });
  file.toBlob(blob => download(blob, "map.png"));
}

// The nodes that stand out: a route; or else a node and its neighbours; or else all that pass the filter.
function selection() {
  if (scene.route.length > 0) return scene.route;
  if (scene.selected !== NO_NODE) return [scene.selected, ...scene.shownNeighbours(scene.selected)];
  return scene.hubs.filter(i => scene.passesFilter(i));
}

function csvCell(text) {
  if (NUMBER.test(text)) return text;
  const inert = FORMULA.test(text) ? `'${text}` : text;
  return `"${inert.replaceAll('"', '""')}"`;
}

// A user's column may have the title of one of ours.
function distinct(titles) {
  const taken = new Set();
  for (let title of titles) {
    while (taken.has(title)) title += "_";
    taken.add(title);
  }
  return [...taken];
}

// Under the titles that an export has, and with all the digits that the page holds.
function savedCoordinates(i) {
  const place = data.theta ? [["theta", data.theta[i]]] : data.positions[i].map((x, axis) => [`x${axis + 1}`, x]);
  return [["kappa", data.kappa[i]], ...place, ["r", data.r[i]]];
}

function saveSelection() {
  const titles = factsOf(0, savedCoordinates).map(([title]) => title);
  const rows = selection().map(i => [data.names[i], ...factsOf(i, savedCoordinates).map(([, text]) => text)]);
  const lines = [distinct(["node", ...titles]), ...rows].map(row => `${row.map(csvCell).join(",")}\n`);
  download(new Blob(lines, { type: "text/csv" }), "selection.csv");
}

byId("save-picture").onclick = savePicture;
byId("save-selection").onclick = saveSelection;
