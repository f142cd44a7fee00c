// Draws the rooms' walls with gaps for their doors, and the stairs.

import {byId, svg} from './dom.js';
import {along, distance, edges, footOn, pointOf} from './geometry.js';
import {floorName, isOn, isStairs, onShownFloor, shownFloor, shownLayout} from './layout.js';
import {state, watch} from './state.js';
import {circle, isCramped, segments, toPixels, toScreen} from './view.js';

const DOOR_TO_WALL_M = 0.5;  // As the site file's reader allows.
const WALL_THICKNESS_M = 0.3;

const wallsOf = (areas) =>
    areas.filter(({room}) => room).flatMap(({polygon}) => edges(polygon)).filter(([a,
                                                                                   b]) => distance(a, b) > 0);

// The place on the shown floor's walls that is nearest to a point, as `footOn` gives it, or undefined.
export function nearestWall(point, reachM = DOOR_TO_WALL_M) {
  return wallsOf(onShownFloor(shownLayout().areas))
      .map((wall) => footOn(wall, point))
      .filter(({gapM}) => gapM <= reachM)
      .sort((a, b) => a.gapM - b.gapM)[0];
}

// The two sides of the door in its nearest wall, or null if it is in none.
function jambsOf(door) {
  const place = nearestWall(pointOf(door));
  return place ? [-0.5, 0.5].map((side) => along(place.edge, place.alongM + side * door.width_m)) : null;
}

// The next room's side of a wall is an edge of its own, so a door opens each edge that runs close along it.
function withGaps(wall, openings) {
  const gaps = openings.map((jambs) => jambs.map((jamb) => footOn(wall, jamb)))
                   .filter((feet) => feet.every(({gapM}) => gapM <= WALL_THICKNESS_M))
                   .map((feet) => feet.map(({alongM}) => alongM).sort((a, b) => a - b))
                   .sort((a, b) => a[0] - b[0]);
  const pieces = [];
  let fromM = 0;
  for (const [startM, endM] of [...gaps, [distance(...wall), Infinity]]) {
    if (startM > fromM) pieces.push([along(wall, fromM), along(wall, startM)]);
    fromM = Math.max(fromM, endM);
  }
  return pieces;
}

function stairsMark(door) {
  const other = door.floor === shownFloor() ? door.to_floor : door.floor;
  const [x, y] = toScreen(pointOf(door));
  const transform = `translate(${x} ${y}) scale(${isCramped() ? 0.7 : 1})`;
  return [
    svg('rect', {x: -13, y: -13, width: 26, height: 26, rx: 6, transform}),
    svg('path', {d: 'M-8 7h4v-5h4v-5h4v-4h4', transform}),
    svg('text', {x, y: y + 23}, `${other > shownFloor() ? '↑' : '↓'} ${floorName(other)}`),
  ];
}

function doorMark(door, at) {
  const jambs = isStairs(door) ? null : jambsOf(door);
  const group = svg('g', {class: isStairs(door) ? 'stairs' : 'door'});
  if (isStairs(door)) group.append(...stairsMark(door));
  if (jambs) group.append(svg('path', {d: segments([jambs])}));
  if (!isStairs(door) && state.tab === 'edit') group.append(circle(pointOf(door), isCramped() ? 4 : 6));
  group.classList.toggle('astray', !isStairs(door) && !jambs);
  group.classList.toggle('selected', Boolean(state.selection) && state.selection.door === at);
  return group;
}

function draw() {
  const {areas, doors} = shownLayout();
  const isHere = isOn(shownFloor());
  const openings = doors.filter((door) => isHere(door) && !isStairs(door)).map(jambsOf).filter(Boolean);
  const walls = wallsOf(areas.filter(isHere)).flatMap((wall) => withGaps(wall, openings));
  // While editing, the other floors show through, to line rooms and stairs up with.
  const elsewhere = state.tab === 'edit' ? wallsOf(areas.filter((area) => !isHere(area))) : [];
  byId('walls').replaceChildren(
      svg('path', {class: 'elsewhere', d: segments(elsewhere)}),
      svg('path',
          {class: 'wall', d: segments(walls), 'stroke-width': Math.min(6, Math.max(2.5, toPixels(0.07)))}));
  byId('doors').replaceChildren(...doors.flatMap((door, at) => (isHere(door) ? [doorMark(door, at)] : [])));
}

watch(['view', 'tab', 'draft', 'selection', 'floor'], draw);
