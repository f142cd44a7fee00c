// The unsaved copy of the layout, with undo.

import {call} from './api.js';
import {all, ask, byId, toast} from './dom.js';
import {shownLayout, siteOf} from './layout.js';
import {clearDoubts} from './number_field.js';
import {state, update} from './state.js';

const MOVES_LISTED = 4;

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

function moveText({id, distance_m: distanceM}) {
  return `Node ${id} moves ${distanceM === null ? 'to another floor' : `${distanceM} m`}, ` +
      'so what was learned on its links will be lost.';
}

function lossesOf({moved, ends_walk: endsWalk, can_track: canTrack}, {zones, nodes}) {
  const gone = state.site.nodes.filter(({id}) => !nodes.some((node) => node.id === id));
  const kept = new Set(zones.filter(({exclude}) => !exclude).map(({name}) => name));
  return [
    ...(moved.length > MOVES_LISTED ?
            [`${moved.length} nodes move, so what was learned on their links will be lost.`] :
            moved.map(moveText)),
    ...gone.map(({id}) => `Node ${id} leaves the plan, so what was learned on its links will be lost.`),
    ...(state.site.can_track && !canTrack ? ['Too few nodes will have a place, so tracking will stop.'] : []),
    ...(endsWalk ? ['The guided walk that is under way will end.'] : []),
    ...state.site.zones.filter(({name, exclude}) => !exclude && !kept.has(name))
        .map(
            ({name}) => `“${name}” will no longer be reported, so automations that use that name will stop.`),
  ];
}

export const findingsOf = ({plan_faults: faults, warnings}) => [...faults, ...warnings];

function showSaved(site, news) {
  if (!site) return false;
  discard();
  update({site});
  toast(news);
  return true;
}

// Resolves to something true if the draft is saved.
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

// Saves these places, each {id, x, y, floor}. One with `place_of` takes that node's height too.
export async function correctNodes(corrections) {
  if (state.draft) return toast('Save or discard your changes under Edit first.', 'bad');
  const nodeOf = (nodes, wanted) => nodes.find(({id}) => id === wanted);
  change(({nodes}) => {
    for (const {id, x, y, floor, place_of: other} of corrections) {
      Object.assign(
          nodeOf(nodes, id), {x, y, floor, height_m: nodeOf(state.site.nodes, other || id).height_m});
    }
  });
  return await save() || discard();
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
