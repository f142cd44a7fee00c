// The part of the Edit tab that adds, names and removes floors.

import {byId, focusSoon, onClick, setShown, setValue} from './dom.js';
import {change, typingInto} from './draft.js';
import {hasSeveralFloors, isOn, onShownFloor, shownFloor, shownLayout, usualFloorName} from './layout.js';
import {update, watch} from './state.js';

const MAX_FLOORS = 4;

function addFloor(side) {
  const floor = side * (Math.max(...shownLayout().floors.map((other) => side * other.floor)) + 1);
  change(({floors}) => floors.splice(side > 0 ? floors.length : 0, 0, {floor, name: ''}));
  update({floor, selection: null, sketch: null});
  focusSoon('floor-name');
}

function draw() {
  const {floors, nodes, areas, doors} = shownLayout();
  setValue(byId('floor-name'), onShownFloor(floors)[0].name);
  byId('floor-name').placeholder = usualFloorName(shownFloor());
  for (const id of ['floor-above', 'floor-below']) byId(id).disabled = floors.length >= MAX_FLOORS;
  setShown('floor-remove', hasSeveralFloors() && onShownFloor([...nodes, ...areas, ...doors]).length === 0);
}

const rename = typingInto('floor-name', ({floors}, name) => (floors.find(isOn(shownFloor())).name = name));
byId('floor-name').addEventListener('input', ({target}) => rename(target.value));
onClick('floor-above', () => addFloor(1));
onClick('floor-below', () => addFloor(-1));
onClick('floor-remove', () => {
  const isShown = isOn(shownFloor());
  change(({floors}) => floors.splice(floors.findIndex(isShown), 1));
  focusSoon('floor-above');
});

watch(['site', 'tab', 'draft', 'floor'], draw);
