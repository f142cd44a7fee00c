// Draws each person with a fading trail, and the ellipse that holds them 95 times in 100.

import {byId, svg} from './dom.js';
import {pointOf} from './geometry.js';
import {floorOf, shownFloor} from './layout.js';
import {isOnFoot, state, watch} from './state.js';
import {circle, pointList, toPixels, toScreen} from './view.js';

const TRAIL_S = 10;
const TRAIL_SHADES = 10;
const CHI_SQUARE_95 = 5.991;
const COLOURS = 4;

let trails = new Map();  // By person: [{t, point, floor}], oldest first.

export const colourOf = ({id}) => `colour-${(id - 1) % COLOURS}`;

export const peopleText = (count) => `${count} ${count === 1 ? 'person' : 'people'}`;

const shownMoment = () => state.past || state.position;

// On every floor.
export function shownPeople() {
  // On a guided walk the estimate would tempt the user to walk it, and not themselves, onto the spot.
  const isGuiding = state.tab === 'walk' && isOnFoot(state.walk);
  return shownMoment() && !isGuiding ? shownMoment().people : [];
}

function extendTrails() {
  const {t, people} = shownMoment() || {people: []};
  trails = new Map(people.map((person) => {
    const recent = (trails.get(person.id) ||
                    []).filter((step) => step.t < t && step.t > t - TRAIL_S && step.floor === person.floor);
    return [person.id, [...recent, {t, point: pointOf(person), floor: person.floor}]];
  }));
}

function trail(steps) {
  const length = Math.ceil(steps.length / TRAIL_SHADES);
  const pieces = [];
  for (let start = 0; start < steps.length - 1; start += length) {
    const points = pointList(steps.slice(start, start + length + 1).map(({point}) => point));
    pieces.push(svg('polyline', {points, opacity: 0.8 * (start + length) / steps.length}));
  }
  return pieces;
}

function ellipse(person) {
  const [xx, xy, yy] = person.cov;
  const [x, y] = toScreen(pointOf(person));
  const [rx, ry] = [1, -1]
                       .map((sign) => (xx + yy) / 2 + sign * Math.hypot((xx - yy) / 2, xy))
                       .map((variance) => toPixels(Math.sqrt(CHI_SQUARE_95 * Math.max(0, variance))));
  const degrees = Math.atan2(2 * xy, xx - yy) * 90 / Math.PI;
  return svg('ellipse', {rx, ry, transform: `translate(${x} ${y}) rotate(${- degrees})`});
}

function draw() {
  extendTrails();
  const people = shownPeople().filter((person) => floorOf(person) === shownFloor());
  byId('people').replaceChildren(...people.map(
      (person) =>
          svg('g', {class: `person ${colourOf(person)}`}, ellipse(person),
              ...(state.layers.trails ? trail(trails.get(person.id)) : []), circle(pointOf(person), 9))));
}

watch(['position', 'past', 'view', 'layers', 'tab', 'floor'], draw);
