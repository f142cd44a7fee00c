// The guided walk. The daemon holds its state, so a reload or another phone carries on with it.

import {call} from './api.js';
import {ask, byId, onClick, setShown, setText, svg} from './dom.js';
import {distance, nearest, pointOf, shifted} from './geometry.js';
import {setTool} from './gestures.js';
import {floorName, hasSeveralFloors, isOn, onShownFloor, shownFloor} from './layout.js';
import {isOnFoot, state, update, watch} from './state.js';
import {circle, pointList, reach} from './view.js';

const DIRECTIONS =
    ['right', 'up and right', 'up', 'up and left', 'left', 'down and left', 'down', 'down and right'];

let moved = null;  // {spot, point}, if the user has dragged the marker.
let drawnSpots = '';
let followedSpot = null;
let lastState = null;

const isMoved = () => moved && moved.spot === state.walk.spot;
const target = () => (isMoved() ? moved.point : pointOf(state.walk.spots[state.walk.spot]));

const targetFloor = () => state.walk.spots[state.walk.spot].floor;

const lastVisited = () => state.walk.spots.slice(0, state.walk.spot).filter(({visited}) => visited).pop();

// The last spot, if there is no wall and no stair between it and the target's room.
function lastInSameRoom() {
  const {floor, room} = state.walk.spots[state.walk.spot];
  const last = lastVisited();
  return last && last.floor === floor && last.room === room ? pointOf(last) : null;
}

function nameOf(point) {
  const nodes = state.site.nodes.filter(isOn(targetFloor()));
  const node = nodes[nearest(nodes.map(pointOf), point)];
  return `${distance(point, pointOf(node)).toFixed(1)} m from node ${node.id}`;
}

function wayTo(point) {
  const from = lastInSameRoom();
  if (from) {
    const eighths = Math.round(Math.atan2(point[1] - from[1], point[0] - from[0]) * 4 / Math.PI);
    return `Go ${distance(from, point).toFixed(1)} m ${DIRECTIONS[(eighths + 8) % 8]} on the plan.`;
  }
  const {floor, room} = state.walk.spots[state.walk.spot];
  const last = lastVisited();
  const isOtherFloor = last ? last.floor !== floor : hasSeveralFloors();
  const names = [isOtherFloor && floorName(floor), room].filter(Boolean);
  const way = last && isOtherFloor ? `Take the stairs ${floor > last.floor ? 'up' : 'down'}` : 'Go';
  return names.length > 0 ? `${way} to ${names.join(', ')}.` : 'Walk to the marker on the plan.';
}

// The plan goes to each new spot's floor, and the user may still look at another meanwhile.
function followSpot() {
  const spot = state.tab === 'walk' && isOnFoot(state.walk) ? state.walk.spot : null;
  if (spot !== null && spot !== followedSpot) update({floor: targetFloor()});
  followedSpot = spot;
}

function drawStep({spots, spot, state: phase}) {
  const isTest = spots[spot].held_out;
  const peers = spots.filter(({held_out: heldOut}) => heldOut === isTest);
  setText(
      'spot-count', `${isTest ? 'Test spot' : 'Spot'} ${peers.indexOf(spots[spot]) + 1} of ${peers.length}`);
  setText(
      'spot-room',
      [hasSeveralFloors() && floorName(targetFloor()), spots[spot].room].filter(Boolean).join(' · '));
  setText('spot-name', nameOf(target()));
  setText('spot-detail', wayTo(target()));
  byId('walk-progress').value = spot / spots.length;
  setText('walk-arrive', phase === 'staying' ? 'Stand still…' : 'I am here');
  setText('walk-finish', isTest ? 'Finish now' : 'Go to the test');
  for (const id of ['walk-arrive', 'walk-skip', 'walk-finish']) byId(id).disabled = phase === 'staying';
  byId('walk-back').disabled = phase === 'staying' || spot === 0;
}

function drawResult(walk) {
  setShown('errors', walk.state === 'done');
  if (walk.state === 'failed') {
    setText('verdict', 'The walk was not used');
    setText('verdict-detail', walk.reason);
    return;
  }
  const tests = walk.spots.filter(({held_out: heldOut, visited}) => heldOut && visited).length;
  setText('verdict', walk.adopted ? 'The new model is in use' : 'The old model stays');
  setText('error-before', `${walk.before_m.toFixed(2)} m`);
  setText('error-after', `${walk.after_m.toFixed(2)} m`);
  byId('error-after').className = walk.adopted ? 'good' : 'weak';
  setText(
      'verdict-detail',
      `Measured on ${tests} spots that it did not learn from.` +
          (walk.adopted ?
               '' :
               ' The new model did no better there; check that the nodes are where the plan says.'));
}

function drawPanel() {
  const walk = state.walk || {state: 'idle'};
  const hasEnded = ['done', 'failed'].includes(walk.state);
  setShown('walk-intro', walk.state === 'idle');
  setShown('walk-step', isOnFoot(state.walk));
  setShown('walk-training', walk.state === 'training');
  setShown('walk-result', hasEnded);
  setShown('walk-start', walk.state === 'idle' || hasEnded);
  setShown('walk-cancel', isOnFoot(state.walk) || walk.state === 'training');
  const {reason} = state.status || {};
  setText('walk-waiting', reason ? `The daemon is waiting: ${reason}` : '');
  setShown('walk-waiting', reason && !isOnFoot(state.walk));
  byId('walk-start').disabled = Boolean(reason);
  if (isOnFoot(state.walk)) drawStep(walk);
  if (hasEnded) drawResult(walk);
  byId('training-progress').value = walk.progress || 0;
  if (lastState === 'staying' && walk.state !== 'staying' && navigator.vibrate) navigator.vibrate(80);
  lastState = walk.state;
}

function spotMarks() {
  if (state.tab !== 'walk' || !isOnFoot(state.walk)) return [];
  const {spots, spot} = state.walk;
  const peers = onShownFloor(spots)
                    .filter(({held_out: heldOut}) => heldOut === spots[spot].held_out)
                    .map((peer) => circle(pointOf(peer), 4, {class: peer.visited ? 'visited' : ''}));
  if (targetFloor() !== shownFloor()) return peers;
  return [
    ...peers,
    svg('polyline', {points: pointList([lastInSameRoom() || target(), target()])}),
    circle(target(), 26, {class: 'halo'}),
    circle(target(), 11, {class: 'target'}),
  ];
}

// Only on a real change, or the marker's animation would restart with every message.
function drawSpots() {
  const marks = spotMarks();
  const drawing = marks.map((mark) => mark.outerHTML).join('');
  if (drawing !== drawnSpots) byId('spots').replaceChildren(...marks);
  drawnSpots = drawing;
}

async function command(action) {
  const body = {action, spot: state.walk ? state.walk.spot : 0};
  if (action === 'arrive' && isMoved()) [body.x, body.y] = moved.point;
  // The feed brings the new state. Showing the reply too could put an older state over a newer one.
  if (await call('POST', 'walk', body) && action === 'start') moved = null;
}

const canMoveMarker = () =>
    isOnFoot(state.walk) && state.walk.state === 'walking' && targetFloor() === shownFloor();

function moveMarker(point) {
  moved = {spot: state.walk.spot, point};
  update({walk: state.walk});
}

setTool('walk', {
  step(by) {
    if (canMoveMarker()) moveMarker(shifted(target(), by));
    return canMoveMarker();
  },
  grab(from) {
    if (!canMoveMarker() || distance(from, target()) > 2 * reach()) return null;
    return {move: moveMarker};
  },
});

for (const action of ['start', 'arrive', 'skip', 'back', 'finish'])
  onClick(`walk-${action}`, () => command(action));
onClick('walk-cancel', async () => await ask('Abandon this walk?', 'Abandon') && command('cancel'));

watch(['walk', 'site', 'status'], drawPanel);
watch(['walk', 'tab'], followSpot);
watch(['walk', 'view', 'tab', 'floor'], drawSpots);
