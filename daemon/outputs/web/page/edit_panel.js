// The Edit tab's buttons, fields and list of areas.

import {all, byId, html, onClick, setShown, setText, setValue} from './dom.js';
import {beginChange, change, discard, save, undo, undoSave} from './draft.js';
import {canCloseSketch, closeSketch, selectedArea} from './edit_tool.js';
import {shownLayout} from './layout.js';
import {clearDoubts, onNumber} from './number_field.js';
import {state, update, watch} from './state.js';

const PURPOSES = {
  zone: 'A zone reports whether someone is in it.',
  exclusion: 'Nobody is counted in an exclusion zone: draw one round a fan.',
  exit: 'An exit is where people leave the home, so a track ends quickly there.',
};

function shownNode() {
  const {nodes} = shownLayout();
  return nodes.find(({id}) => state.selection && id === state.selection.node) || nodes[0];
}

function drawAreaForm(area) {
  setShown('area-name-field', area.kind !== 'exit');
  setValue(byId('area-name'), area.name);
  setText('area-hint', `${PURPOSES[area.kind]} Drag a corner, or a small dot for a new one.`);
  byId('corner-delete').disabled = state.selection.corner === undefined || area.polygon.length <= 3;
}

function drawNodeForm() {
  const {id, x, y} = shownNode();
  byId('node-id').replaceChildren(...shownLayout().nodes.map((node) => html('option', {}, node.id)));
  byId('node-id').value = id;
  setValue(byId('node-x'), x);
  setValue(byId('node-y'), y);
}

function areaRow({kind, name}, at) {
  const isSelected = Boolean(state.selection) && state.selection.area === at;
  const button = html(
      'button', {'aria-pressed': isSelected}, html('span', {class: 'dot'}),
      html('span', {class: 'name'}, name), html('span', {class: 'hint'}, kind));
  button.addEventListener('click', () => update({sketch: null, selection: isSelected ? null : {area: at}}));
  return html('li', {class: `choice ${kind}`}, button);
}

function draw() {
  const area = selectedArea();
  setShown('draw-buttons', !state.sketch);
  setShown('drawing', state.sketch);
  setShown('area-form', area);
  setShown('node-form', !area && !state.sketch);
  if (state.sketch) {
    setText('drawing-hint', PURPOSES[state.sketch.kind]);
    byId('draw-finish').disabled = !canCloseSketch();
  }
  if (area) drawAreaForm(area);
  drawNodeForm();
  byId('area-list').replaceChildren(...shownLayout().areas.map(areaRow));
  for (const id of ['undo', 'discard', 'save']) byId(id).disabled = !state.draft;
  setShown('undo-save', state.site.can_undo && !state.draft);
  setShown('undo', byId('undo-save').hidden);
}

// Everything typed into a field in one go is one step to undo.
function typingInto(id, edit) {
  let apply = null;
  byId(id).addEventListener('blur', () => (apply = null));
  return (value) => {
    apply = apply || beginChange();
    apply((draft) => edit(draft, value));
  };
}

const rename = typingInto('area-name', ({areas}, name) => (areas[state.selection.area].name = name));
byId('area-name').addEventListener('input', ({target}) => rename(target.value));
for (const axis of ['x', 'y']) {
  const edit = ({nodes}, metres) => (nodes.find(({id}) => id === shownNode().id)[axis] = metres);
  onNumber(byId(`node-${axis}`), typingInto(`node-${axis}`, edit));
}
byId('node-id').addEventListener('change', ({target}) => update({selection: {node: Number(target.value)}}));

for (const button of all('[data-draw]')) {
  button.addEventListener(
      'click', () => update({sketch: {kind: button.dataset.draw, corners: []}, selection: null}));
}
onClick('draw-cancel', () => update({sketch: null}));
onClick('draw-finish', closeSketch);
onClick('corner-delete', () => {
  const {area, corner} = state.selection;
  change(({areas}) => areas[area].polygon.splice(corner, 1));
  update({selection: {area}});
});
onClick('area-delete', () => {
  change(({areas}) => areas.splice(state.selection.area, 1));
  update({selection: null});
});
onClick('undo', undo);
onClick('undo-save', undoSave);
onClick('discard', discard);
onClick('save', save);

watch(['selection'], clearDoubts);
watch(['site', 'tab', 'draft', 'selection', 'sketch'], draw);
