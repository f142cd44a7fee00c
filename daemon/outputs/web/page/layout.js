// A site as the plan and the editor see it: nodes, and one list of areas of three kinds.

import {state} from './state.js';

export function layoutOf({version, nodes, zones, exits}) {
  return {
    version,
    nodes,
    areas: [
      ...zones.map((zone) => ({...zone, kind: zone.exclude ? 'exclusion' : 'zone'})),
      ...exits.map((exit) => ({...exit, kind: 'exit', name: 'Exit'})),
    ],
  };
}

// The body for PUT site.
export function siteOf({version, nodes, areas}) {
  return {
    version,
    nodes,
    zones: areas.filter(({kind}) => kind !== 'exit')
               .map(
                   ({index, name, kind, polygon}) =>
                       ({index, name: name.trim(), exclude: kind === 'exclusion', polygon})),
    exits: areas.filter(({kind}) => kind === 'exit').map(({index, polygon}) => ({index, polygon})),
  };
}

// Unsaved edits show only where they are made.
export function shownLayout() { return (state.tab === 'edit' && state.draft) || layoutOf(state.site); }
