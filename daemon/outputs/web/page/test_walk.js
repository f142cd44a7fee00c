// The test walk, which shows whether the plan is the right way round. The daemon holds its state.

import {call} from './api.js';
import {byId, focusSoon, onClick, setShown, setText} from './dom.js';
import {correctNodes} from './draft.js';
import {pointOf} from './geometry.js';
import {floorName, hasSeveralFloors, onShownFloor} from './layout.js';
import {isOnFoot, state, update, watch} from './state.js';
import {circle} from './view.js';

const VERDICTS = {
  matches: 'The plan is right',
  turned: 'The nodes need turning',
  mismatch: 'The plan does not match',
  undecided: 'That was not enough to tell',
};

let followedSpot = null;

const target = () =>
    (state.tab === 'walk' && isOnFoot(state.test_walk) ? state.test_walk.spots[state.test_walk.spot] : null);

function texts({state: phase, spots, spot, verdict, message}) {
  if (phase === 'idle') return ['', ''];
  if (phase === 'done') return [VERDICTS[verdict], message];
  const {room, floor} = spots[spot];
  const place = room === null ? 'Go to the marker' : `Go to the middle of ${room}`;
  const wasMissed = spot > 0 && !spots[spot - 1].seen;
  return [
    hasSeveralFloors() ? `${place}, ${floorName(floor)}` : place,
    `Stop ${spot + 1}. It takes three or more.${wasMissed ? ' You were not seen at the last one.' : ''}`,
  ];
}

function draw() {
  const walk = state.test_walk || {state: 'idle', corrections: []};
  const [title, detail] = texts(walk);
  const hadFocus = byId('test-walk').contains(document.activeElement);
  setShown('test-walk', !state.walk || ['idle', 'done', 'failed'].includes(state.walk.state) || state.guide);
  setShown('guided-walk', !isOnFoot(walk));
  setShown('test-intro', walk.state === 'idle');
  setText('test-title', title);
  setText('test-detail', detail);
  for (const id of ['test-arrive', 'test-others']) setShown(id, isOnFoot(walk));
  // Not disabled, which would lose the keyboard's focus.
  setText('test-arrive', walk.state === 'staying' ? 'Stand still…' : 'I am here');
  byId('test-skip').disabled = walk.state === 'staying';
  setShown('test-correct', walk.corrections.length > 0);
  setShown('test-start', !isOnFoot(walk));
  byId('test-start').disabled = !state.status || state.status.state === 'waiting';
  if (hadFocus && document.activeElement.closest('[hidden]'))
    focusSoon(isOnFoot(walk) ? 'test-arrive' : 'test-start');
}

// The plan goes to each new stop's floor.
function drawSpot() {
  const spot = target() && state.test_walk.spot;
  if (target() && spot !== followedSpot) update({floor: target().floor});
  followedSpot = spot;
  byId('test-spot')
      .replaceChildren(
          ...onShownFloor(target() ? [target()] : [])
              .flatMap((stop) => [circle(pointOf(stop), 26, {class: 'halo'}), circle(pointOf(stop), 11, {
                                    class: 'target'
                                  })]));
}

for (const action of ['start', 'arrive', 'skip', 'cancel']) {
  onClick(`test-${action}`, () => {
    const {state: phase, spot} = state.test_walk;
    if (action !== 'arrive' || phase === 'walking') call('POST', 'test_walk', {action, spot});
  });
}
onClick('test-correct', () => correctNodes(state.test_walk.corrections));

watch(['test_walk', 'walk', 'status', 'guide'], draw);
watch(['test_walk', 'view', 'tab', 'floor'], drawSpot);
