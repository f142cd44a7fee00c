// Which part of the floor is on screen. The floor's y runs up and the screen's down.

import {byId, onClick, setText, svg} from './dom.js';
import {bounds, midpoint, pointOf} from './geometry.js';
import {hasSeveralFloors, shownLayout} from './layout.js';
import {state, update, watch} from './state.js';

const ZOOM_PX = 140;
const BLANK_PAPER_M = [[0, 0], [10, 8]];

const stage = byId('stage');
const view = {
  centre: [0, 0],
  pxPerM: 50,
  width: 0,
  height: 0,
  fitted: true,
  holdsPicture: false,  // Once the user has asked for the whole home.
};
let pictureCorners = [];

export function toScreen([x, y]) {
  return [
    view.width / 2 + (x - view.centre[0]) * view.pxPerM, view.height / 2 - (y - view.centre[1]) * view.pxPerM
  ];
}

export function toFloor([x, y]) {
  return [
    view.centre[0] + (x - view.width / 2) / view.pxPerM, view.centre[1] - (y - view.height / 2) / view.pxPerM
  ];
}

export const toPixels = (metres) => metres * view.pxPerM;

// How near a finger must come to something, in metres.
export const reach = () => 20 / view.pxPerM;

// At a small scale, marks and names shrink so as not to bury the rooms.
export const isCramped = () => view.pxPerM < 36;

export const middleOfView = () => view.centre;

export const visibleFloor = () => bounds([toFloor([0, 0]), toFloor([view.width, view.height])]);

export const pointList = (points) =>
    points.map((point) => toScreen(point).map((px) => px.toFixed(1))).join(' ');

export const segments = (pairs) => pairs.map((pair) => `M${pointList(pair)}`).join('');

export function circle(point, r, attributes = {}) {
  const [cx, cy] = toScreen(point);
  return svg('circle', {cx, cy, r, ...attributes});
}

export function crosshair(point) {
  const [x, y] = toScreen(point);
  return svg('path', {class: 'cursor', d: `M${x - 12} ${y}h24M${x} ${y - 12}v24`});
}

// Centres an HTML element, `widthM` wide, on a point of the floor.
export function placeElement(element, centre, widthM, rotationDeg = 0) {
  const [x, y] = toScreen(centre);
  element.style.width = `${toPixels(widthM)}px`;
  element.style.transform = `translate(${x}px, ${y}px) translate(-50%, -50%) rotate(${- rotationDeg}deg)`;
}

// Moves what is at pixel `from` to pixel `to`, and magnifies it.
export function moveView(from, to, factor = 1) {
  const held = toFloor(from);
  view.pxPerM = Math.min(1000, Math.max(1, view.pxPerM * factor));
  const now = toFloor(to);
  view.centre = view.centre.map((value, axis) => value + held[axis] - now[axis]);
  view.fitted = false;
  update({view});
}

export function setPictureCorners(corners) { pictureCorners = corners; }

// On all floors at once, so that nothing jumps when another is chosen. A new site needs room to draw in.
function extent() {
  const {nodes, areas} = shownLayout();
  const drawn = [...nodes.map(pointOf), ...areas.flatMap(({polygon}) => polygon)];
  const isNew = !state.site.can_track;
  const paper = isNew && pictureCorners.length === 0 ? BLANK_PAPER_M : [];
  return bounds([...drawn, ...paper, ...(isNew || view.holdsPicture ? pictureCorners : [])]);
}

function fit() {
  const {low, high} = extent();
  const margin = view.width < 600 ? 20 : 40;
  const isBesideZoom =
      (high[0] - low[0]) / (high[1] - low[1]) * (view.height - 2 * margin) < view.width - 2 * ZOOM_PX;
  const controls = isBesideZoom ? 0 : 36;  // Kept clear for the zoom buttons.
  const switcher = hasSeveralFloors() ? 40 : 0;
  view.pxPerM = Math.max(
      1,
      Math.min(
          (view.width - 2 * margin) / Math.max(1, high[0] - low[0]),
          (view.height - 2 * margin - controls - switcher) / Math.max(1, high[1] - low[1])));
  view.centre = midpoint(low, high);
  view.centre[1] -= (controls - switcher) / 2 / view.pxPerM;
  view.fitted = true;
}

function resize() {
  if (stage.clientWidth === 0) return;  // A form has the whole screen.
  Object.assign(view, {width: stage.clientWidth, height: stage.clientHeight});
  if (view.fitted && state.site) fit();
  update({view});
}

export function fitView() {
  view.fitted = true;
  resize();
}

export function zoom(factor) {
  const middle = [view.width / 2, view.height / 2];
  moveView(middle, middle, factor);
}

new ResizeObserver(resize).observe(stage);
onClick('zoom-in', () => zoom(1.4));
onClick('zoom-out', () => zoom(1 / 1.4));
onClick('zoom-fit', () => {
  view.holdsPicture = true;
  fitView();
});
watch(['site'], resize);
watch(['view'], () => {
  stage.classList.toggle('cramped', isCramped());
  const lengthM = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].find((metres) => toPixels(metres) >= 36);
  setText('scale', `${lengthM} m`);
  byId('scale').style.width = `${toPixels(lengthM)}px`;
});
