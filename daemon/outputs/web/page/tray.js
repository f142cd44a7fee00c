// The tray of nodes that have no place yet, and how the user finds out which dongle is which.

import {byId, focusSoon, html, onClick, setShown, setText, setValue} from './dom.js';
import {change, typingInto} from './draft.js';
import {startSketch} from './edit_keys.js';
import {placeNode, removeNode, trayEntry} from './edit_tool.js';
import {distance} from './geometry.js';
import {floorPointAt, TAP_SLOP_PX} from './gestures.js';
import {listedIds, shownLayout, strangerIds} from './layout.js';
import {state, update, watch} from './state.js';

let drawnNodes = '';

const chosenId = () => (state.sketch && state.sketch.kind === 'node' ? state.sketch.id : null);

// Those of the site, and those that are on the air without being in it.
function trayNodes() {
  const layout = shownLayout();
  const strangers = strangerIds().filter((id) => !listedIds(layout).includes(id));
  return [...layout.unplaced, ...strangers.map((id) => ({id, name: ''}))].sort((a, b) => a.id - b.id);
}

function carry(button, id) {
  let press = null;
  const pixelOf = ({clientX, clientY}) => [clientX, clientY];
  button.addEventListener('pointerdown', (event) => {
    press = {start: pixelOf(event), moved: false};
    button.setPointerCapture(event.pointerId);
  });
  button.addEventListener('pointermove', (event) => {
    if (!press || !button.hasPointerCapture(event.pointerId)) return;
    press.moved = press.moved || distance(press.start, pixelOf(event)) > TAP_SLOP_PX;
    setText('carried', String(id));
    setShown('carried', press.moved);
    Object.assign(byId('carried').style, {left: `${event.clientX}px`, top: `${event.clientY}px`});
  });
  button.addEventListener('lostpointercapture', () => setShown('carried', false));
  button.addEventListener('pointerup', (event) => {
    const point = press && press.moved && floorPointAt(event);
    setShown('carried', false);
    if (point) placeNode(id, point);
  });
  // A click that came from a key has a count of 0.
  button.addEventListener('click', ({detail}) => {
    if (detail > 0 && press && press.moved) return;
    if (chosenId() === id) {
      update({sketch: null});
    } else {
      startSketch('node', detail === 0, {id});
    }
  });
}

function chip({id}) {
  const button = html(
      'button', {id: `tray-${id}`}, html('span', {class: 'dot'}), String(id), html('span', {class: 'name'}));
  carry(button, id);
  return button;
}

function hintFor(nodes) {
  const {cursor} = state.sketch || {};
  if (chosenId() && cursor)
    return `Arrow keys move the cross, and Enter puts node ${chosenId()} at x ${cursor[0]} m, y ${
        cursor[1]} m.`;
  if (chosenId()) return `Tap where node ${chosenId()} is on the plan.`;
  if (nodes.length > 0)
    return 'Drag each onto the plan. Which is which? Cup a hand round a dongle, or unplug it, and it lights up.';
  return shownLayout().nodes.length > 0 ?
      'Every node has its place.' :
      'No node is heard yet. Plug in the base station and the nodes, and they will show here.';
}

// The buttons stay while the same nodes do, so that a drag and the focus survive each status.
function draw() {
  const nodes = trayNodes();
  const ids = nodes.map(({id}) => id).join();
  if (ids !== drawnNodes) byId('tray-nodes').replaceChildren(...nodes.map(chip));
  drawnNodes = ids;
  const health = new Map((state.status ? state.status.nodes : []).map((node) => [node.id, node]));
  for (const {id, name} of nodes) {
    const {alive = true, dimmed = false} = health.get(id) || {};
    const button = byId(`tray-${id}`);
    button.className = `${alive ? 'good' : 'bad'}${dimmed ? ' lit' : ''}`;
    button.lastChild.textContent = name;
    button.setAttribute('aria-pressed', id === chosenId());
    button.setAttribute(
        'aria-label', [`Node ${id}`, name, alive ? '' : 'not heard'].filter(Boolean).join(', '));
  }
  setShown('tray', nodes.length > 0 || shownLayout().nodes.length === 0 || state.guide === 'nodes');
  setText('tray-hint', hintFor(nodes));
  const chosen = nodes.find(({id}) => id === chosenId());
  setShown('tray-form', chosen);
  setShown('tray-remove', listedIds(shownLayout()).includes(chosenId()));
  if (chosen) setValue(byId('tray-name'), chosen.name);
  const dimmed = [...health.values()].filter((node) => node.dimmed).map(({id}) => id);
  setText('dimmed', dimmed.length > 0 ? `Covered or unplugged: node ${dimmed.join(', ')}.` : '');
}

const rename = typingInto('tray-name', (draft, name) => (trayEntry(draft, chosenId()).name = name));
byId('tray-name').addEventListener('input', ({target}) => rename(target.value));
onClick('tray-remove', () => {
  change((draft) => removeNode(draft, chosenId()));
  update({sketch: null});
  focusSoon('stage');
});
onClick('tray-cancel', () => {
  focusSoon(`tray-${chosenId()}`);
  update({sketch: null});
});

watch(['site', 'status', 'tab', 'draft', 'sketch', 'guide'], draw);
