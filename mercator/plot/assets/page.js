// The page's data, its scene, and its elements. Users' text is only ever set as text.

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const canvas = byId("map");
const scene = new Scene(canvas, data);
const { graph } = scene;

function element(tag, content = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...[content].flat());
  return made;
}

function swatch(color) {
  return element("div", [], { className: "dot", style: `background: ${color}` });
}
