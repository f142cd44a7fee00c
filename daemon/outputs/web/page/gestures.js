// Mouse, pen, touch and keys on the plan. The open tab's tool may claim a drag; otherwise it pans.

import {byId} from './dom.js';
import {distance, midpoint} from './geometry.js';
import {state} from './state.js';
import {moveView, toFloor, toPixels, zoom} from './view.js';

export const TAP_SLOP_PX = 6;

const STEP_M = 0.25;
const FINE_STEP_M = 0.05;
const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1]
};
const ZOOM_KEYS = {
  '+': 1.4,
  '=': 1.4,
  '-': 1 / 1.4
};

const stage = byId('stage');
const tools = {};
const pointers = new Map();
let press = null;  // The one-finger gesture under way.

// A tool has `tap(point)` and `grab(point)`, both optional. `grab` returns {move(point), drop()} to take
// the drag that starts there. Points are on the floor. Its `step([right, up])` returns true to take an arrow
// key, and its `enter()` takes that key.
export function setTool(tab, tool) { tools[tab] = tool; }

function useTool(method, pixel) {
  const tool = (state.site && tools[state.tab]) || {};
  return tool[method] && tool[method](toFloor(pixel));
}

function pixelOf(event) {
  const {left, top} = stage.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

// Where a pointer from elsewhere on the page is on the floor, or null if it is not over the plan.
export function floorPointAt(event) {
  const [x, y] = pixelOf(event);
  return x >= 0 && y >= 0 && x <= stage.clientWidth && y <= stage.clientHeight ? toFloor([x, y]) : null;
}

function endPress() {
  if (press && press.drag && press.drag.drop) press.drag.drop();
  press = null;
}

stage.addEventListener('pointerdown', (event) => {
  if (event.button !== 0) return;
  document.activeElement.blur();  // A field must not keep its text while the selection changes.
  stage.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, pixelOf(event));
  endPress();
  if (pointers.size === 1) press = {start: pixelOf(event), moved: false, drag: null};
});

stage.addEventListener('pointermove', (event) => {
  const from = pointers.get(event.pointerId);
  const to = pixelOf(event);
  if (!from) return;
  if (press && !press.moved) {
    if (distance(press.start, to) < TAP_SLOP_PX) return;
    Object.assign(press, {moved: true, drag: useTool('grab', press.start)});
  }
  pointers.set(event.pointerId, to);
  const [, other] = [...pointers].find(([id]) => id !== event.pointerId) || [];
  if (other) {
    moveView(
        midpoint(from, other), midpoint(to, other), (distance(to, other) + 1) / (distance(from, other) + 1));
  } else if (press && press.drag) {
    press.drag.move(toFloor(to));
  } else {
    moveView(from, to);
  }
});

for (const type of ['pointerup', 'pointercancel']) {
  stage.addEventListener(type, (event) => {
    if (type === 'pointerup' && press && !press.moved) useTool('tap', press.start);
    pointers.delete(event.pointerId);
    endPress();
  });
}

stage.addEventListener('wheel', (event) => {
  event.preventDefault();
  moveView(pixelOf(event), pixelOf(event), Math.exp(-event.deltaY / 500));
}, {passive: false});

stage.addEventListener('keydown', (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || !state.site) return;
  if (event.key in ZOOM_KEYS) zoom(ZOOM_KEYS[event.key]);
  const {step, enter} = tools[state.tab] || {};
  if (event.key === 'Enter' && enter) enter();
  if (!(event.key in ARROWS)) return;
  event.preventDefault();
  const shiftM = ARROWS[event.key].map((sign) => sign * (event.shiftKey ? FINE_STEP_M : STEP_M));
  if (!step || !step(shiftM)) moveView([toPixels(shiftM[0]), -toPixels(shiftM[1])], [0, 0]);
});
