// What the page knows. The daemon's newest messages are under their topics' names.

export const state = {
  connected: false,
  tab: 'live',
  layers: {heat: true, trails: true, links: false},
  view: null,
  floor: null,      // The one that the user chose.
  draft: null,      // The layout being edited.
  selection: null,  // {node: id}, or by position in the layout {area, corner} or {door}.
  sketch:
      null,  // What is being drawn: {kind, corners, cursor}, and a node's id. Only the keyboard has a cursor.
  ruler: null,  // The ends marked so far of a known length on the picture.
  rulerCursor: null,
  guide: null,  // The name of the setup guide's step, while that is open.
  past: null,   // What the plan shows in place of the present: {t, people, zones}.
  settings: null,
  site: null,
  picture: null,
  walk: null,
  test_walk: null,
  status: null,
  zone: null,
  links: null,
  position: null,
  heat: null,
};

// Of either kind of walk.
export const isOnFoot = (walk) => Boolean(walk) && ['walking', 'staying'].includes(walk.state);

const watchers = [];
const due = new Set();

// Calls `render` before the next frame whenever one of `keys` has changed, once the site is known.
export function watch(keys, render) { watchers.push({keys, render}); }

function renderDue() {
  const renders = [...due];
  due.clear();
  for (const render of renders) render();
}

export function update(changes) {
  const isFirstSite = !state.site && changes.site;
  Object.assign(state, changes);
  if (!state.site) return;
  if (due.size === 0) requestAnimationFrame(renderDue);
  for (const {keys, render} of watchers) {
    if (isFirstSite || keys.some((key) => key in changes)) due.add(render);
  }
}
