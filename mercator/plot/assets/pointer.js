// Connects the pointer and the keyboard to the map.

const KEY_STEP = 60; // pixels that an arrow key pans
const CLICK_TRAVEL = 5; // pixels; a pointer that moves farther drags, and does not click
const TOOLTIP_GAP = 14; // pixels between the pointer and the tooltip
const WHEEL_ZOOM = { pixel: 0.002, line: 0.05 }; // the logarithm of the zoom, for each unit of scrolling

const pointers = new Map(); // the place of each that is down
let travelled = 0;

const placeOf = event => [event.offsetX, event.offsetY];

// Where the tooltip starts along one axis: after the pointer if it fits there, and otherwise before.
function tooltipStart(pointer, size, room) {
  const fitsAfter = pointer + TOOLTIP_GAP + size < room;
  const start = fitsAfter ? pointer + TOOLTIP_GAP : pointer - TOOLTIP_GAP - size;
  return `${Math.max(start, 0)}px`;
}

function hover(i, left, top) {
  const tooltip = byId("tooltip");
  if (i !== scene.hovered) scene.refresh();
  scene.hovered = i;
  tooltip.hidden = i === NO_NODE;
  canvas.style.cursor = i === NO_NODE ? "" : "pointer";
  if (i === NO_NODE) return;
  tooltip.replaceChildren(...describe(i));
  tooltip.style.left = tooltipStart(left, tooltip.offsetWidth, scene.width);
  tooltip.style.top = tooltipStart(top, tooltip.offsetHeight, scene.height);
}

canvas.onpointerdown = event => {
  canvas.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, placeOf(event));
  if (pointers.size === 1) travelled = 0;
};

canvas.onpointermove = event => {
  const last = pointers.get(event.pointerId);
  const now = placeOf(event);
  if (!last) return hover(scene.nodeAt(...now), ...now);
  const otherFinger = [...pointers.values()].find(place => place !== last);
  pointers.set(event.pointerId, now);
  travelled += chord(now, last);
  if (otherFinger) zoomBy(chord(now, otherFinger) / Math.max(chord(last, otherFinger), 1), ...otherFinger);
  else pan(now[0] - last[0], now[1] - last[1]);
};

canvas.onpointerup = event => {
  const wasDown = pointers.delete(event.pointerId);
  if (wasDown && travelled < CLICK_TRAVEL) select(scene.nodeAt(...placeOf(event)));
};

canvas.onpointercancel = event => pointers.delete(event.pointerId);
canvas.onpointerleave = () => hover(NO_NODE);

canvas.ondblclick = event => {
  const i = scene.nodeAt(...placeOf(event));
  if (i !== scene.centre) visit(i);
};

// Inside a notebook the wheel scrolls the notebook, until the map is clicked.
canvas.addEventListener("wheel", event => {
  const isFramed = window.parent !== window;
  if (isFramed && !document.hasFocus()) return;
  event.preventDefault();
  const rate = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? WHEEL_ZOOM.pixel : WHEEL_ZOOM.line;
  zoomBy(Math.exp(-event.deltaY * rate), ...placeOf(event));
}, { passive: false });

canvas.onkeydown = event => {
  const action = {
    ArrowLeft: () => pan(KEY_STEP, 0),
    ArrowRight: () => pan(-KEY_STEP, 0),
    ArrowUp: () => pan(0, KEY_STEP),
    ArrowDown: () => pan(0, -KEY_STEP),
    "+": zoomIn,
    "-": zoomOut,
    Enter: () => visit(scene.selected),
    Escape: () => select(NO_NODE),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
};
