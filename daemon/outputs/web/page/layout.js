// A site as the plan and the editor see it: floors, nodes, doors, and one list of areas of three kinds.

import {state} from './state.js';

export function layoutOf({version, floors, nodes, unplaced, zones, exits, doors}) {
  return {
    version,
    floors,
    nodes,
    unplaced,
    doors,
    areas: [
      ...zones.map((zone) => ({...zone, kind: zone.exclude ? 'exclusion' : 'zone'})),
      ...exits.map((exit) => ({...exit, kind: 'exit', name: 'Exit', room: false})),
    ],
  };
}

export const listedIds = ({nodes, unplaced}) => [...nodes, ...unplaced].map(({id}) => id);

let strangers = [];

// Nodes that are on the air but not in the site. A gap in the input must not take them from under the finger.
export function strangerIds() {
  const {loss = 1, unlisted_nodes: ids = []} = state.status || {};
  if (loss < 1 || ids.length > 0) strangers = ids;
  return strangers;
}

// The body for PUT site.
export function siteOf(layout) {
  const {version, floors, nodes, unplaced, doors, areas} = layout;
  const trimmed = (node) => ({...node, name: node.name.trim()});
  const missingFrom = (other) => (id) => !listedIds(other).includes(id);
  const zoneOf = ({index, name, kind, floor, room, polygon}) =>
      ({index, name: name.trim(), exclude: kind === 'exclusion', floor, room, polygon});
  return {
    version,
    floors: floors.map(({floor, name}) => ({floor, name: name.trim()})),
    nodes: nodes.map(trimmed),
    unplaced: unplaced.map(trimmed),
    add_nodes: listedIds(layout).filter(missingFrom(state.site)),
    remove_nodes: listedIds(state.site).filter(missingFrom(layout)),
    doors,
    zones: areas.filter(({kind}) => kind !== 'exit').map(zoneOf),
    exits:
        areas.filter(({kind}) => kind === 'exit').map(({index, floor, polygon}) => ({index, floor, polygon})),
  };
}

// Unsaved edits show only where they are made.
export function shownLayout() { return (state.tab === 'edit' && state.draft) || layoutOf(state.site); }

// The chosen floor if there is such a one, else the floor with nodes that is nearest to the ground.
export function shownFloor() {
  const {floors, nodes} = shownLayout();
  if (floors.some(({floor}) => floor === state.floor)) return state.floor;
  return (nodes.length > 0 ? nodes : floors)
      .map(({floor}) => floor)
      .sort((a, b) => Math.abs(a) - Math.abs(b))[0];
}

export const isStairs = (door) => door.to_floor !== null;

// Stairs are on both their floors.
export const isOn = (floor) => (item) => item.floor === floor || item.to_floor === floor;

export const onShownFloor = (items) => items.filter(isOn(shownFloor()));

export const hasSeveralFloors = () => shownLayout().floors.length > 1;

export const usualFloorName = (floor) => (floor === 0 ? 'Ground floor' : `Floor ${floor}`);

export function floorName(floor) {
  const listed = shownLayout().floors.find(isOn(floor));
  return (listed && listed.name.trim()) || usualFloorName(floor);
}

// Messages leave out a person's floor when all nodes are on one.
export const floorOf = (person) => ('floor' in person ? person.floor : state.site.nodes[0].floor);
