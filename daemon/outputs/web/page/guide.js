// The setup guide: the other tabs, one part at a time and in the right order.

import {all, byId, focusSoon, onClick, setShown, setText} from './dom.js';
import {save} from './draft.js';
import {saveBrokerIfTyped} from './settings.js';
import {state, update, watch} from './state.js';
import {recall, remember} from './storage.js';
import {isPlanOnly, openTab} from './tabs.js';

const STEPS = {
  picture: {
    tab: 'picture',
    title: 'Start with a floor plan',
    text: 'Choose a drawing, a scan or a robot vacuum\'s map, and scale it by a length that you know. ' +
        'Without one, go on and draw by the grid.',
  },
  rooms: {
    tab: 'edit',
    title: 'Draw the rooms and doors',
    text: 'Draw the halls too, and an exit at the front door. A rough plan is enough.',
  },
  nodes: {tab: 'edit', title: 'Place the nodes', text: ''},
  test: {tab: 'walk', title: 'Take a test walk', text: ''},
  broker: {
    tab: 'settings',
    title: 'Connect Home Assistant',
    text: 'Give the MQTT broker that it uses, and each room shows up there as an occupancy sensor. ' +
        'Without a broker, just finish.',
  },
};
const NAMES = Object.keys(STEPS);

let isFirstSite = true;

function show(guide) {
  remember('sessionStorage', 'guide', guide || 'closed');
  if (guide) {
    document.body.dataset.step = guide;
  } else {
    delete document.body.dataset.step;
  }
  openTab(guide ? STEPS[guide].tab : 'live');
  update({guide});
}

export function leaveGuide() {
  if (state.guide) show(null);
}

// A step that cannot be saved stays open.
async function go(by) {
  if (state.draft && state.tab === 'edit' && !await save()) return;
  if (state.guide === 'broker' && by > 0 && !await saveBrokerIfTyped()) return;
  show(NAMES[NAMES.indexOf(state.guide) + by] || null);
  if (!state.guide) document.querySelector('aside').focus();
  if (state.guide === NAMES[0]) focusSoon('guide-next');
}

function draw() {
  setShown('guide', state.guide);
  setShown('guide-step', state.guide);
  if (!state.guide) return;
  const at = NAMES.indexOf(state.guide);
  setText('guide-title', STEPS[state.guide].title);
  setText('guide-text', STEPS[state.guide].text);
  setText('guide-count', `Step ${at + 1} of ${NAMES.length}`);
  setText('guide-next', at + 1 === NAMES.length ? 'Finish' : 'Next');
  byId('guide-progress').value = (at + 1) / NAMES.length;
  byId('guide-back').disabled = at === 0;
}

// It opens by itself for a site that cannot be tracked yet, and stays at its step when the page is reloaded.
function resume() {
  const last = recall('sessionStorage', 'guide');
  if (isFirstSite && !isPlanOnly && (NAMES.includes(last) || (!last && !state.site.can_track)))
    show(last || NAMES[0]);
  isFirstSite = false;
}

for (const button of all('[data-guide]')) {
  button.addEventListener('click', () => {
    show(NAMES[0]);
    focusSoon('guide-next');
  });
}
onClick('guide-back', () => go(-1));
onClick('guide-next', () => go(1));
onClick('guide-leave', () => {
  leaveGuide();
  document.querySelector('aside').focus();
});

watch(['site'], resume);
watch(['guide'], draw);
