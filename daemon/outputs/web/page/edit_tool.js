// Editing on the plan: dragging nodes, doors, corners and areas, and drawing new ones.

import {byId, svg} from './dom.js';
import {beginChange, change} from './draft.js';
import {areaOf, contains, distance, edges, midpoint, nearest, pointOf, shifted} from './geometry.js';
import {setTool} from './gestures.js';
import {isStairs, listedIds, onShownFloor, shownFloor, shownLayout, strangerIds} from './layout.js';
import {state, update, watch} from './state.js';
import {circle, crosshair, pointList, reach} from './view.js';
import {nearestWall} from './walls.js';

const STEPS_PER_M = 20;
const MIN_AREA_M2 = 0.01;
const DOOR_WIDTH_M = 0.9;
const NEW_NAMES = {
  room: 'Room',
  zone: 'Zone',
  exclusion: 'Exclusion'
};

const onGrid = (metres) => Math.round(metres * STEPS_PER_M) / STEPS_PER_M;

export const selectedArea = () => (state.selection && shownLayout().areas[state.selection.area]) || null;
export const selectedDoor = () => (state.selection && shownLayout().doors[state.selection.door]) || null;

export const middles = (polygon) => edges(polygon).map(([a, b]) => shifted(midpoint(a, b), [0, 0]));

// Onto another area's corner if one is near, on any floor, so that rooms meet exactly.
function snap(point) {
  const own = state.selection ? state.selection.area : -1;
  const corners = shownLayout().areas.flatMap(({polygon}, at) => (at === own ? [] : polygon));
  return [...(corners[nearest(corners, point, reach() / 2)] || point.map(onGrid))];
}

function snapDoor(door, point) {
  const wall = !isStairs(door) && nearestWall(point.map(onGrid), Math.max(0.5, reach()));
  const [x, y] = wall ? shifted(wall.foot, [0, 0]) : point.map(onGrid);
  return {x, y};
}

// The selection for the nearest node or door within reach, or null.
function markAt(point) {
  const {nodes, doors} = shownLayout();
  const marks = onShownFloor([...nodes, ...doors]);
  const mark = marks[nearest(marks.map(pointOf), point, reach())];
  if (!mark) return null;
  return nodes.includes(mark) ? {node: mark.id} : {door: doors.indexOf(mark)};
}

const markOf = ({nodes, doors}, selection) =>
    nodes.find(({id}) => id === selection.node) || doors[selection.door];

function unusedName(kind) {
  if (kind === 'exit') return 'Exit';
  const names = new Set(shownLayout().areas.map(({name}) => name));
  let number = 1;
  while (names.has(`${NEW_NAMES[kind]} ${number}`)) ++number;
  return `${NEW_NAMES[kind]} ${number}`;
}

export const isOnePoint = ({kind}) => ['door', 'stairs', 'node'].includes(kind);

const rectangle = ([x0, y0], [x1, y1]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];

// Two corners are taken for the opposite ones of a rectangle.
const shapeOf = ({corners}) => (corners.length === 2 ? rectangle(...corners) : corners);

export const canCloseSketch = () => areaOf(shapeOf(state.sketch)) >= MIN_AREA_M2;

export function closeSketch() {
  if (!canCloseSketch()) return;
  const {kind} = state.sketch;
  const room = kind === 'room';
  const area = {
    kind: room ? 'zone' : kind,
    name: unusedName(kind),
    floor: shownFloor(),
    room,
    polygon: shapeOf(state.sketch)
  };
  change(({areas}) => areas.push(area));
  update({sketch: null, selection: {area: state.draft.areas.length - 1}});
}

// Stairs lead to the next floor up, or down from the top one.
function addDoor(point) {
  const floors = shownLayout().floors.map(({floor}) => floor);
  const at = floors.indexOf(shownFloor());
  const other = at + 1 < floors.length ? floors[at + 1] : floors[at - 1];
  const door = {
    floor: floors[at],
    to_floor: state.sketch.kind === 'stairs' ? other : null,
    width_m: DOOR_WIDTH_M
  };
  change(({doors}) => doors.push({...door, ...snapDoor(door, point)}));
  update({sketch: null, selection: {door: state.draft.doors.length - 1}});
}

// Takes a node out of the draft, from the plan or the tray, and returns it.
export function removeNode(draft, id) {
  const list = [draft.nodes, draft.unplaced].find((nodes) => nodes.some((node) => node.id === id));
  return list.splice(list.findIndex((node) => node.id === id), 1)[0];
}

// A node that is only on the air joins the draft. In a site without nodes all of them do, as one is too few.
export function trayEntry(draft, id) {
  const listed = listedIds(draft);
  const joining = new Set([id, ...(listed.length === 0 ? strangerIds() : [])]);
  for (const other of joining) {
    if (!listed.includes(other)) draft.unplaced.push({id: other, name: '', height_m: null});
  }
  return draft.unplaced.find((node) => node.id === id);
}

export function placeNode(id, point) {
  const [x, y] = point.map(onGrid);
  const floor = shownFloor();
  change((draft) => {
    trayEntry(draft, id);
    draft.nodes.push({...removeNode(draft, id), x, y, floor});
    draft.nodes.sort((a, b) => a.id - b.id);
  });
  update({sketch: null, selection: null, floor});
}

function sketchCorners(corners) {
  if (state.sketch) update({sketch: {...state.sketch, corners}});
}

// What a tap does while drawing. One within `reachM` of the first corner closes the shape.
export function addToSketch(point, reachM) {
  const {corners} = state.sketch;
  if (state.sketch.kind === 'node') {
    placeNode(state.sketch.id, point);
  } else if (isOnePoint(state.sketch)) {
    addDoor(point);
  } else if (corners.length > 2 && distance(corners[0], point) <= reachM) {
    closeSketch();
  } else {
    sketchCorners([...corners, snap(point)]);
  }
}

function dragRectangle(from) {
  return {
    move: (point) => sketchCorners(rectangle(snap(from), snap(point))),
    drop: () => (state.sketch && canCloseSketch() ? closeSketch() : sketchCorners([])),
  };
}

function dragCorner(area, corner, isNew) {
  const apply = beginChange();
  if (isNew) apply(({areas}) => areas[area].polygon.splice(corner, 0, areas[area].polygon[corner - 1]));
  update({selection: {area, corner}});
  return {move: (point) => apply(({areas}) => areas[area].polygon.splice(corner, 1, snap(point)))};
}

function dragMark(selection) {
  const apply = beginChange();
  update({selection});
  return {
    move: (point) => apply((draft) => {
      const mark = markOf(draft, selection);
      Object.assign(
          mark, 'door' in selection ? snapDoor(mark, point) : {x: onGrid(point[0]), y: onGrid(point[1])});
    }),
  };
}

function dragArea(area, from) {
  const {polygon} = selectedArea();
  const apply = beginChange();
  return {
    move(to) {
      const by = to.map((metres, axis) => onGrid(metres - from[axis]));
      apply(({areas}) => (areas[area].polygon = polygon.map((corner) => shifted(corner, by))));
    },
  };
}

function grab(point) {
  if (state.sketch)
    return state.sketch.corners.length === 0 && !isOnePoint(state.sketch) ? dragRectangle(point) : null;
  const {polygon} = selectedArea() || {polygon: []};
  const handle = nearest([...polygon, ...middles(polygon)], point, reach());
  if (handle >= polygon.length) return dragCorner(state.selection.area, handle - polygon.length + 1, true);
  if (handle >= 0) return dragCorner(state.selection.area, handle, false);
  if (markAt(point)) return dragMark(markAt(point));
  return contains(polygon, point) ? dragArea(state.selection.area, point) : null;
}

// The smallest area wins, so that one inside another can be picked.
function selectionAt(point) {
  const corner = selectedArea() ? nearest(selectedArea().polygon, point, reach()) : -1;
  if (corner >= 0) return {area: state.selection.area, corner};
  if (markAt(point)) return markAt(point);
  const {areas} = shownLayout();
  const [smallest] = onShownFloor(areas)
                         .filter(({polygon}) => contains(polygon, point))
                         .sort((a, b) => areaOf(a.polygon) - areaOf(b.polygon));
  return smallest ? {area: areas.indexOf(smallest)} : null;
}

const tap = (point) => (state.sketch ? addToSketch(point, reach()) : update({selection: selectionAt(point)}));

// An arrow key moves the cursor, or else what is selected.
function step(by) {
  const {sketch, selection} = state;
  if (sketch && sketch.cursor) {
    update({sketch: {...sketch, cursor: shifted(sketch.cursor, by)}});
  } else if (selectedArea()) {
    const moves = (at) => selection.corner === undefined || at === selection.corner;
    const polygon = selectedArea().polygon.map((corner, at) => (moves(at) ? shifted(corner, by) : corner));
    change(({areas}) => (areas[selection.area].polygon = polygon));
  } else if (selection) {
    const [x, y] = shifted(pointOf(markOf(shownLayout(), selection)), by);
    change((draft) => Object.assign(markOf(draft, selection), {x, y}));
  } else {
    return false;
  }
  return true;
}

function handles() {
  if (state.sketch) {
    const {corners, cursor} = state.sketch;
    return [
      svg('polygon', {points: pointList(shapeOf(state.sketch))}),
      ...corners.map((corner, at) => circle(corner, at ? 5 : 9)),
      cursor ? crosshair(cursor) : '',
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
setTool('edit', {grab, tap, step});
watch(['view', 'draft', 'selection', 'sketch'], () => byId('handles').replaceChildren(...handles()));
watch(
    ['sketch', 'ruler'],
    () => byId('stage').classList.toggle('aiming', Boolean(state.sketch || state.ruler)));
