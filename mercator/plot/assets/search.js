// Finds nodes by their name, or by their value in any column.

const MOST_MATCHES = 10; // what fits in the side panel

const holds = (text, query) => text.toLowerCase().includes(query.toLowerCase());

function matchingValue(i, query) {
  return data.columns.find(column => column.values && holds(column.values[i], query))?.values[i];
}

// The closest matches come first, and among those the largest.
function matches(query) {
  const tests = [
    i => data.names[i] === query,
    i => data.names[i].toLowerCase() === query.toLowerCase(),
    i => holds(data.names[i], query),
    i => holds(fullName(i), query),
    i => matchingValue(i, query) !== undefined,
  ];
  const nodes = new Set();
  for (const test of tests) {
    for (const i of scene.hubs) {
      if (nodes.size < MOST_MATCHES && test(i)) nodes.add(i);
    }
  }
  return [...nodes];
}

// The node's name and full name; and the value that matched, if neither of those did.
function matchButton(i, query) {
  const notes = [fullName(i)];
  const isFoundByName = holds(data.names[i], query) || holds(fullName(i), query);
  if (!isFoundByName) notes.push(matchingValue(i, query));
  const note = notes.filter(text => text !== "" && text !== data.names[i]).join(" · ");
  const button = nameButton(i);
  if (note !== "") button.append(" ", element("span", note, { className: "note" }));
  return button;
}

byId("search").oninput = event => {
  const query = event.target.value;
  byId("matches").replaceChildren();
  if (query === "") return;
  const buttons = matches(query).map(i => matchButton(i, query));
  byId("matches").append(...(buttons.length > 0 ? buttons : ["No node matches."]));
};

byId("search").onkeydown = event => {
  if (event.key === "Enter") byId("matches").querySelector("button")?.click();
};
