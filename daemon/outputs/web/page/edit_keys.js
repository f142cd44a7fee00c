// Starting and ending a drawing, with the keyboard's share in it. Arrow keys come by way of gestures.js.

import {all, byId, focusSoon, onClick, toast} from './dom.js';
import {addToSketch, closeSketch, selectedDoor} from './edit_tool.js';
import {hasSeveralFloors} from './layout.js';
import {state, update} from './state.js';
import {middleOfView} from './view.js';

const SAME_POINT_M = 0.01;

let lastCursor = null;

// Nodes are placed one after another, so each starts where the last one went.
function withCursor(sketch) {
  return {
    ...sketch,
    cursor: sketch.cursor || (sketch.kind === 'node' && lastCursor) || middleOfView().map(Math.round)
  };
}

export function startSketch(kind, isByKeyboard, details = {}) {
  if (kind === 'stairs' && !hasSeveralFloors()) return toast('Add another floor first, under Floors.', 'bad');
  const sketch = {kind, corners: [], cursor: null, ...details};
  update({sketch: isByKeyboard ? withCursor(sketch) : sketch, selection: null});
  return focusSoon('stage');
}

function cancelSketch() {
  const {kind, id} = state.sketch;
  update({sketch: null});
  focusSoon(kind === 'node' ? `tray-${id}` : `draw-${kind}`);
}

// Only for the keyboard: on a phone, a focused field would bring up keys over the plan.
function focusWhatWasDrawn() {
  if (state.sketch) return;
  if (!state.selection)
    return state.draft.unplaced.length > 0 && focusSoon(`tray-${state.draft.unplaced[0].id}`);
  if (selectedDoor()) return focusSoon('door-x');
  return focusSoon(state.draft.areas[state.selection.area].kind === 'exit' ? 'area-corner' : 'area-name');
}

// A click that came from a key has a count of 0.
for (const button of all('[data-draw]'))
  button.addEventListener('click', ({detail}) => startSketch(button.dataset.draw, detail === 0));
onClick('draw-cancel', cancelSketch);
onClick('draw-finish', ({detail}) => {
  closeSketch();
  if (detail === 0) focusWhatWasDrawn();
});

// While capturing, so that the cursor is there before an arrow key moves it.
byId('stage').addEventListener('keydown', (event) => {
  if (!state.sketch || !(event.key === 'Enter' || event.key.startsWith('Arrow'))) return;
  const hadCursor = Boolean(state.sketch.cursor);
  update({sketch: withCursor(state.sketch)});
  if (event.key !== 'Enter' || !hadCursor) return;
  lastCursor = state.sketch.cursor;
  const {corners, cursor} = state.sketch;
  const isRepeat = corners.length > 1 && state.sketch.placedAt === cursor;
  update({sketch: {...state.sketch, placedAt: cursor}});
  if (isRepeat) {
    closeSketch();
  } else {
    addToSketch(cursor, SAME_POINT_M);
  }
  focusWhatWasDrawn();
}, {capture: true});

document.addEventListener('keydown', ({key}) => {
  if (key !== 'Escape' || document.querySelector('dialog[open]')) return;
  if (state.sketch) {
    cancelSketch();
  } else if (state.selection || state.ruler) {
    update({selection: null, ruler: null});
  }
});
