// The Edit tab's forms, and its list of what is on the floor.

import {byId, focusSoon, html, onClick, setLines, setOptions, setShown, setText, setValue} from './dom.js';
import {change, discard, findingsOf, save, typingInto, undo, undoSave} from './draft.js';
import {canCloseSketch, isOnePoint, middles, removeNode, selectedArea, selectedDoor} from './edit_tool.js';
import {floorName, hasSeveralFloors, isOn, isStairs, onShownFloor, shownFloor, shownLayout} from './layout.js';
import {clearDoubts, onNumber} from './number_field.js';
import {state, update, watch} from './state.js';

const PURPOSES = {
  room: 'A room is a zone with walls. Once a floor has rooms, what lies in none is outdoors.',
  zone: 'A zone reports whether someone is in it.',
  exclusion: 'Nobody is counted in an exclusion zone: draw one round a fan.',
  exit: 'An exit is where people leave the home, so a track ends quickly there.',
  door: 'A door is a gap in a room\'s wall.',
  stairs: 'Stairs are where people change floor. Mark their middle.',
};

const kindOf = ({kind, room}) => (kind === 'zone' && room ? 'room' : kind);
const floorOptions = () => shownLayout().floors.map(({floor}) => [floor, floorName(floor)]);

function shownNode() {
  const {nodes} = shownLayout();
  return nodes.find(({id}) => state.selection && id === state.selection.node) || onShownFloor(nodes)[0] ||
      nodes[0];
}

function drawSketchHelp(sketch) {
  const {kind, cursor} = sketch;
  const isPoint = isOnePoint(sketch);
  const byHand = isPoint ? 'Tap its place on the plan.' :
                           'Drag out a rectangle, or tap each corner and then the first one again.';
  const byKeys = 'Arrow keys move the cross, finely with Shift. ' +
      (isPoint ? 'Enter marks the place.' :
                 'Enter sets a corner, and Enter again ends. Two corners make a rectangle.');
  setText('drawing-hint', PURPOSES[kind]);
  setText('drawing-help', cursor ? byKeys : byHand);
  setText('drawing-cursor', cursor ? `x ${cursor[0]} m, y ${cursor[1]} m` : '');
  setShown('draw-finish', !isPoint);
  byId('draw-finish').disabled = !canCloseSketch();
}

function drawAreaForm(area) {
  const {corner} = state.selection;
  setShown('area-name-field', area.kind !== 'exit');
  setValue(byId('area-name'), area.name);
  setShown('area-floor-field', hasSeveralFloors());
  setOptions('area-floor', floorOptions(), area.floor);
  setShown('area-room-field', area.kind !== 'exit');
  byId('area-room').checked = area.room;
  setOptions(
      'area-corner', [['', 'All'], ...area.polygon.map((point, at) => [at, at + 1])],
      corner === undefined ? '' : corner);
  ['corner-x', 'corner-y'].forEach((id, axis) => {
    byId(id).disabled = corner === undefined;
    setValue(byId(id), corner === undefined ? '' : area.polygon[corner][axis]);
  });
  setText('area-hint', `${PURPOSES[kindOf(area)]} Drag a corner, or a small dot for a new one.`);
  byId('corner-delete').disabled = corner === undefined || area.polygon.length <= 3;
}

// The end of the stairs that is not on the shown floor.
const farEnd = (stairs) => (stairs.floor === shownFloor() ? 'to_floor' : 'floor');

function drawDoorForm(door) {
  for (const key of ['x', 'y', 'width_m']) setValue(byId(`door-${key}`), door[key]);
  setShown('door-width-field', !isStairs(door));
  setShown('door-to-field', isStairs(door));
  setOptions('door-to', floorOptions().filter(([floor]) => floor !== shownFloor()), door[farEnd(door)]);
  setText('door-hint', PURPOSES[isStairs(door) ? 'stairs' : 'door']);
}

function drawNodeForm() {
  const node = shownNode();
  setValue(byId('node-name'), node.name);
  setOptions(
      'node-id', shownLayout().nodes.map(({id, name}) => [id, name ? `${id} · ${name}` : id]), node.id);
  for (const key of ['x', 'y', 'height_m'])
    setValue(byId(`node-${key}`), node[key] === null ? '' : node[key]);
  setShown('node-floor-field', hasSeveralFloors());
  setOptions('node-floor', floorOptions(), node.floor);
}

function row(list, at, kind, name, detail) {
  const isSelected = Boolean(state.selection) && state.selection[list] === at;
  const button = html(
      'button', {id: `${list}-${at}`, 'aria-pressed': isSelected}, html('span', {class: 'dot'}),
      html('span', {class: 'name'}, name), html('span', {class: 'hint'}, detail));
  button.addEventListener('click', () => update({sketch: null, selection: isSelected ? null : {[list]: at}}));
  return html('li', {class: `choice ${kind}`}, button);
}

function doorRow(door, at) {
  const name = isStairs(door) ? `Stairs to ${floorName(door[farEnd(door)])}` : 'Door';
  return row('door', at, 'door', name, `x ${door.x}, y ${door.y}`);
}

function drawList() {
  const {areas, doors} = shownLayout();
  const isHere = isOn(shownFloor());
  const focused = byId('area-list').contains(document.activeElement) && document.activeElement.id;
  byId('area-list')
      .replaceChildren(
          ...areas.flatMap(
              (area, at) => (isHere(area) ? [row('area', at, area.kind, area.name, kindOf(area))] : [])),
          ...doors.flatMap((door, at) => (isHere(door) ? [doorRow(door, at)] : [])));
  if (focused && byId(focused)) byId(focused).focus({preventScroll: true});
}

function draw() {
  const [area, door] = [selectedArea(), selectedDoor()];
  setLines('findings', findingsOf(state.site));
  setShown('findings', !state.draft);
  setShown('draw-buttons', !state.sketch);
  const isDrawing = state.sketch && state.sketch.kind !== 'node';  // The tray has its own form.
  setShown('drawing', isDrawing);
  setShown('area-form', area);
  setShown('door-form', door);
  setShown('node-form', shownNode() && !area && !door && !state.sketch);
  if (isDrawing) drawSketchHelp(state.sketch);
  if (area) drawAreaForm(area);
  if (door) drawDoorForm(door);
  if (shownNode()) drawNodeForm();
  drawList();
  for (const id of ['undo', 'discard', 'save']) byId(id).disabled = !state.draft;
  setShown('undo-save', state.site.can_undo && !state.draft);
  setShown('undo', byId('undo-save').hidden);
}

function revealForm() {
  if (state.tab !== 'edit' || !(state.selection || state.sketch)) return;
  const form = ['drawing', 'area-form', 'door-form', 'node-form'].map(byId).find(({hidden}) => !hidden);
  if (form && !form.contains(document.activeElement)) form.scrollIntoView({block: 'nearest'});
}

const areaIn = ({areas}) => areas[state.selection.area];
const doorIn = ({doors}) => doors[state.selection.door];
const nodeIn = ({nodes}) => nodes.find(({id}) => id === shownNode().id);

const onTyped = (id, edit) => onNumber(byId(id), typingInto(id, edit));
const onChoice = (id, use) => byId(id).addEventListener('change', ({target}) => use(target.value));

const rename = typingInto('area-name', (draft, name) => (areaIn(draft).name = name));
byId('area-name').addEventListener('input', ({target}) => rename(target.value));
onChoice('area-room', () => change((draft) => (areaIn(draft).room = byId('area-room').checked)));
onChoice('area-floor', (value) => {
  change((draft) => (areaIn(draft).floor = Number(value)));
  update({floor: Number(value)});
});
onChoice(
    'area-corner',
    (value) => update({selection: {...state.selection, corner: value ? Number(value) : undefined}}));
['corner-x', 'corner-y'].forEach(
    (id, axis) =>
        onTyped(id, (draft, metres) => (areaIn(draft).polygon[state.selection.corner][axis] = metres)));
onClick('corner-add', () => {
  const {area, corner = 0} = state.selection;
  change((draft) => areaIn(draft).polygon.splice(corner + 1, 0, middles(areaIn(draft).polygon)[corner]));
  update({selection: {area, corner: corner + 1}});
});
onClick('corner-delete', () => {
  const {area, corner} = state.selection;
  change((draft) => areaIn(draft).polygon.splice(corner, 1));
  update({selection: {area}});
  focusSoon('area-corner');
});

for (const key of ['x', 'y', 'width_m'])
  onTyped(`door-${key}`, (draft, metres) => (doorIn(draft)[key] = metres));
onChoice('door-to', (value) => change((draft) => (doorIn(draft)[farEnd(doorIn(draft))] = Number(value))));

for (const list of ['area', 'door']) {
  onClick(`${list}-delete`, () => {
    change((draft) => draft[`${list}s`].splice(state.selection[list], 1));
    update({selection: null});
    focusSoon('stage');
  });
}

// The plan follows the node to its floor.
const selectNode = ({id, floor}) => update({selection: {node: id}, floor});
for (const key of ['x', 'y', 'height_m'])
  onTyped(`node-${key}`, (draft, metres) => (nodeIn(draft)[key] = metres));
onChoice('node-id', (value) => selectNode(shownLayout().nodes.find(({id}) => id === Number(value))));
onChoice('node-floor', (value) => {
  const {id} = shownNode();
  change((draft) => (nodeIn(draft).floor = Number(value)));
  selectNode({id, floor: Number(value)});
});

const renameNode = typingInto('node-name', (draft, name) => (nodeIn(draft).name = name));
byId('node-name').addEventListener('input', ({target}) => renameNode(target.value));
for (const [button, isKept] of [['node-unplace', true], ['node-remove', false]]) {
  onClick(button, () => {
    const {id, name, height_m: heightM} = shownNode();
    change((draft) => {
      removeNode(draft, id);
      if (isKept) draft.unplaced.push({id, name, height_m: heightM});
    });
    update({selection: null});
    focusSoon(isKept ? `tray-${id}` : 'stage');
  });
}

onClick('undo', undo);
onClick('undo-save', undoSave);
onClick('discard', discard);
onClick('save', save);

watch(['selection'], clearDoubts);
watch(['site', 'tab', 'draft', 'selection', 'sketch', 'floor'], draw);
watch(['selection'], () => requestAnimationFrame(revealForm));
