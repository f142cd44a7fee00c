// The unsaved copy of the layout, with undo.

import {call} from './api.js';
import {toast} from './dom.js';
import {shownLayout, siteOf} from './layout.js';
import {state, update} from './state.js';

const history = [];

// Starts one undoable step. Returns a function that applies a change to the draft, any number of times.
export function beginChange() {
  const draft = JSON.parse(JSON.stringify(shownLayout()));
  history.push(state.draft);
  return (apply) => {
    apply(draft);
    update({draft});
  };
}

export const change = (apply) => beginChange()(apply);

export function undo() { update({draft: history.pop() || null, selection: null}); }

export function discard() {
  history.length = 0;
  undo();
}

export async function save() {
  const site = await call('PUT', 'site', siteOf(state.draft));
  if (!site) return;
  discard();
  update({site});
  toast('Saved.');
}

window.addEventListener('beforeunload', (event) => {
  if (state.draft) event.preventDefault();
});
