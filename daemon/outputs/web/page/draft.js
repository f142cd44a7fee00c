// The unsaved copy of the layout, with undo.

import {call} from './api.js';
import {all, ask, byId, toast} from './dom.js';
import {shownLayout, siteOf} from './layout.js';
import {clearDoubts} from './number_field.js';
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

// Everything typed into a field in one go is one step to undo. Returns a function that takes each value.
export function typingInto(id, edit) {
  let apply = null;
  byId(id).addEventListener('blur', () => (apply = null));
  return (value) => {
    apply = apply || beginChange();
    apply((draft) => edit(draft, value));
  };
}

export function undo() {
  clearDoubts();
  update({draft: history.pop() || null, selection: null});
}

export function discard() {
  history.length = 0;
  undo();
}

function lossesOf({moved, ends_walk: endsWalk}, {zones}) {
  const kept = new Set(zones.filter(({exclude}) => !exclude).map(({name}) => name));
  return [
    ...moved.map(
        ({id, distance_m: distanceM}) =>
            `Node ${id} moves ${distanceM === null ? 'to another floor' : `${distanceM} m`}, ` +
            'so what was learned on its links will be lost.'),
    ...(endsWalk ? ['The guided walk that is under way will end.'] : []),
    ...state.site.zones.filter(({name, exclude}) => !exclude && !kept.has(name))
        .map(
            ({name}) => `“${name}” will no longer be reported, so automations that use that name will stop.`),
  ];
}

export const findingsOf = ({plan_faults: faults, warnings}) => [...faults, ...warnings];

function showSaved(site, news) {
  if (!site) return;
  discard();
  update({site});
  toast(news);
}

export async function save() {
  const [doubted] = all('[data-panel=edit] [aria-invalid]');
  if (doubted) return doubted.focus();
  const edit = siteOf(state.draft);
  const preview = await call('POST', 'site/preview', edit);
  if (!preview) return null;
  const known = findingsOf(state.site);
  const concerns =
      [...lossesOf(preview, edit), ...findingsOf(preview).filter((text) => !known.includes(text))];
  if (concerns.length > 0 && !await ask('Save these changes?', 'Save', concerns)) return null;
  return showSaved(await call('PUT', 'site', edit), 'Saved.');
}

export async function undoSave() {
  const {version} = state.site;
  const outcome =
      'The site file goes back to what it was before, and so does any learning that the save cost.';
  if (!await ask('Undo the last save?', 'Undo it', [outcome])) return;
  showSaved(await call('POST', 'site/undo', {version}), 'The previous site file is back.');
}

window.addEventListener('beforeunload', (event) => {
  if (state.draft) event.preventDefault();
});
