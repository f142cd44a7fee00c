// What the radio says of the nodes' places, and which rooms few links cross.

import {call} from './api.js';
import {all, ask, byId, onClick, setLines, setShown, setText, svg} from './dom.js';
import {correctNodes} from './draft.js';
import {pointOf} from './geometry.js';
import {floorName, onShownFloor} from './layout.js';
import {isOnFoot, state, watch} from './state.js';
import {circle, pointList, segments, toScreen} from './view.js';

const UNCHECKED = {
  message: 'The layout has not been checked against the signal levels.',
  corrections: []
};

let rooms = null;  // Their coverage.
let roomsFor = '';
let isLoading = false;

const check = () => (state.status && state.status.layout) || UNCHECKED;

// Each status asks again, until the daemon has worked it out.
async function loadCoverage() {
  if (state.tab !== 'health' || !state.status || isLoading) return;
  const wanted = [state.site.version, ...state.status.nodes.map(({alive}) => alive)].join();
  if (wanted === roomsFor) return;
  isLoading = true;
  const reply = await call('GET', 'coverage');
  isLoading = false;
  rooms = reply ? reply.rooms : [];
  if (rooms) roomsFor = wanted;
  draw();
}

function thinText({name, floor, links, mean_m: meanM, extra}) {
  const problem =
      `${name || floorName(floor)}: ${links} ${links === 1 ? 'link crosses' : 'links cross'} it, ` +
      `so expect errors of ${Math.min(3, meanM).toFixed(1)} m or more.`;
  return extra ? `${problem} One more node at the + (x ${extra.x}, y ${extra.y}) would make that ${
                     extra.mean_m.toFixed(1)} m.` :
                 problem;
}

function extraNodeMark(extra) {
  const [x, y] = toScreen(pointOf(extra));
  return [
    circle(pointOf(extra), 11, {class: 'extra'}),
    svg('path', {class: 'cursor', d: `M${x - 5} ${y}h10M${x} ${y - 5}v10`})
  ];
}

function coverageMarks(thin) {
  const zones = onShownFloor(state.site.zones).filter(({name}) => thin.some((room) => room.name === name));
  return [
    ...zones.map(({polygon}) => svg('polygon', {points: pointList(polygon)})),
    ...onShownFloor(thin.map(({extra}) => extra).filter(Boolean)).flatMap(extraNodeMark),
  ];
}

// A line from each misplaced node to where it probably is.
function correctionMarks() {
  const nodes = onShownFloor(state.site.nodes);
  return onShownFloor(check().corrections).flatMap((goal) => {
    const node = nodes.find(({id}) => id === goal.id);
    const isDrawnBack = goal.place_of < goal.id &&
        check().corrections.some((other) => other.id === goal.place_of && other.place_of === goal.id);
    const line = node && !isDrawnBack ? [[pointOf(node), pointOf(goal)]] : [];
    return [svg('path', {class: 'move', d: segments(line)}), circle(pointOf(goal), 16, {class: 'goal'})];
  });
}

function draw() {
  const {message, corrections} = check();
  const isMisplaced = corrections.length > 0 && !state.draft;
  const isTesting = state.tab === 'walk' && [state.walk, state.test_walk].some(isOnFoot);
  setShown('layout-advice', isMisplaced && ['live', 'edit', 'walk'].includes(state.tab) && !isTesting);
  setText('layout-message', isMisplaced ? message : '');
  setText('layout-verdict', corrections.length > 0 ? '' : message);
  const isUntested = !state.test_walk || state.test_walk.state === 'idle';
  setText('test-layout', corrections.length === 0 && isUntested ? message : '');
  setShown('health-correct', isMisplaced);

  const thin = state.tab === 'health' && rooms ? rooms.filter((room) => room.thin) : [];
  setLines('thin-rooms', thin.map(thinText));
  setText('coverage', rooms && rooms.length > 0 && thin.length === 0 ? 'Enough links cross every room.' : '');
  byId('advice').replaceChildren(...coverageMarks(thin), ...(isMisplaced ? correctionMarks() : []));
}

for (const button of all('[data-correct]'))
  button.addEventListener('click', () => correctNodes(check().corrections));

onClick('layout-dismiss', async () => {
  const outcome =
      'A few right homes are blamed, as for a wall that is not drawn. Settings can turn the check on again.';
  if (await ask('Stop checking the layout?', 'Stop checking', [outcome]))
    await call('PUT', 'settings', {check_layout: false});
});

watch(['status', 'site', 'tab'], loadCoverage);
watch(['status', 'site', 'tab', 'draft', 'view', 'floor', 'walk', 'test_walk'], draw);
