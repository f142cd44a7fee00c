// Editing on the plan: dragging nodes, corners and areas, and drawing new areas.

import {byId, svg} from './dom.js';
import {beginChange, change} from './draft.js';
import {areaOf, contains, edges, midpoint, nearest, pointOf} from './geometry.js';
import {setTool} from './gestures.js';
import {shownLayout} from './layout.js';
import {state, update, watch} from './state.js';
import {circle, pointList, reach} from './view.js';

const STEPS_PER_M = 20;
const MIN_AREA_M2 = 0.01;
const NEW_NAMES = {
  zone: 'Zone',
  exclusion: 'Exclusion'
};

const onGrid = (metres) => Math.round(metres * STEPS_PER_M) / STEPS_PER_M;

export const selectedArea = () => (state.selection && shownLayout().areas[state.selection.area]) || null;

const middles = (polygon) => edges(polygon).map(([a, b]) => midpoint(a, b));

// Onto another area's corner if one is near, so that rooms meet exactly.
function snap(point) {
  const own = state.selection ? state.selection.area : -1;
  const corners = shownLayout().areas.flatMap(({polygon}, at) => (at === own ? [] : polygon));
  return corners[nearest(corners, point, reach() / 2)] || point.map(onGrid);
}

function nodeAt(point) {
  const {nodes} = shownLayout();
  return nodes[nearest(nodes.map(pointOf), point, reach())];
}

function unusedName(kind) {
  if (kind === 'exit') return 'Exit';
  const names = new Set(shownLayout().areas.map(({name}) => name));
  let number = 1;
  while (names.has(`${NEW_NAMES[kind]} ${number}`)) ++number;
  return `${NEW_NAMES[kind]} ${number}`;
}

export const canCloseSketch = () => areaOf(state.sketch.corners) >= MIN_AREA_M2;

export function closeSketch() {
  if (!canCloseSketch()) return;
  const {kind, corners} = state.sketch;
  change(({areas}) => areas.push({kind, name: unusedName(kind), polygon: corners}));
  update({sketch: null, selection: {area: state.draft.areas.length - 1}});
}

function sketchCorners(corners) {
  if (state.sketch) update({sketch: {...state.sketch, corners}});
}

function dragRectangle(from) {
  const [x0, y0] = snap(from);
  return {
    move(point) {
      const [x1, y1] = snap(point);
      sketchCorners([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]);
    },
    drop: () => (state.sketch && canCloseSketch() ? closeSketch() : sketchCorners([])),
  };
}

function dragCorner(area, corner, isNew) {
  const apply = beginChange();
  if (isNew) apply(({areas}) => areas[area].polygon.splice(corner, 0, areas[area].polygon[corner - 1]));
  update({selection: {area, corner}});
  return {move: (point) => apply(({areas}) => areas[area].polygon.splice(corner, 1, snap(point)))};
}

function dragNode(id) {
  const apply = beginChange();
  update({selection: {node: id}});
  return {
    move: ([x, y]) =>
        apply(({nodes}) => Object.assign(nodes.find((node) => node.id === id), {x: onGrid(x), y: onGrid(y)})),
  };
}

function dragArea(area, from) {
  const {polygon} = selectedArea();
  const apply = beginChange();
  const shift = (corner, to) =>
      corner.map((metres, axis) => Number((metres + onGrid(to[axis] - from[axis])).toFixed(3)));
  return {
    move: (to) => apply(({areas}) => Object.assign(areas[area], {polygon: polygon.map((c) => shift(c, to))}))
  };
}

function grab(point) {
  if (state.sketch) return state.sketch.corners.length === 0 ? dragRectangle(point) : null;
  const {polygon} = selectedArea() || {polygon: []};
  const handle = nearest([...polygon, ...middles(polygon)], point, reach());
  if (handle >= polygon.length) return dragCorner(state.selection.area, handle - polygon.length + 1, true);
  if (handle >= 0) return dragCorner(state.selection.area, handle, false);
  if (nodeAt(point)) return dragNode(nodeAt(point).id);
  return contains(polygon, point) ? dragArea(state.selection.area, point) : null;
}

// The smallest area wins, so that one inside another can be picked.
function selectionAt(point) {
  const corner = selectedArea() ? nearest(selectedArea().polygon, point, reach()) : -1;
  if (corner >= 0) return {area: state.selection.area, corner};
  if (nodeAt(point)) return {node: nodeAt(point).id};
  const {areas} = shownLayout();
  const [smallest] = areas.filter(({polygon}) => contains(polygon, point))
                         .sort((a, b) => areaOf(a.polygon) - areaOf(b.polygon));
  return smallest ? {area: areas.indexOf(smallest)} : null;
}

function tap(point) {
  if (!state.sketch) {
    update({selection: selectionAt(point)});
  } else if (canCloseSketch() && nearest(state.sketch.corners, point, reach()) === 0) {
    closeSketch();
  } else {
    sketchCorners([...state.sketch.corners, snap(point)]);
  }
}

function handles() {
  if (state.sketch) {
    const {corners} = state.sketch;
    return [
      svg('polygon', {points: pointList(corners)}), ...corners.map((corner, at) => circle(corner, at ? 5 : 9))
    ];
  }
  const {polygon} = selectedArea() || {polygon: []};
  return [
    ...middles(polygon).map((middle) => circle(middle, 4, {class: 'middle'})),
    ...polygon.map(
        (corner, at) => circle(corner, 7, {class: at === state.selection.corner ? 'selected' : ''})),
  ];
}

// An area's handles come before the nodes under them, and the nodes fade to show it.
watch(['selection'], () => byId('nodes').classList.toggle('aside', Boolean(selectedArea())));
setTool('edit', {grab, tap});
watch(['view', 'draft', 'selection', 'sketch'], () => byId('handles').replaceChildren(...handles()));
watch(
    ['sketch', 'ruler'],
    () => byId('stage').classList.toggle('aiming', Boolean(state.sketch || state.ruler)));
