// The Live tab and the header: who is where, and whether to believe it.

import {call} from './api.js';
import {all, byId, html, onClick, setShown, setText, toast} from './dom.js';
import {state, update, watch} from './state.js';

const STATES = {
  tracking: ['Tracking', 'good'],
  calibrating: ['Calibrating', 'weak'],
  waiting: ['No data', 'bad'],
};

const peopleText = (count) => `${count} ${count === 1 ? 'person' : 'people'}`;

function drawHeader() {
  const offline = state.connected ? ['Starting', 'weak'] : ['Offline', 'bad'];
  const [text, tone] = (state.status && STATES[state.status.state]) || offline;
  setText('state', text);
  byId('state').className = `pill ${tone}`;
  setText('site-name', state.site.site);
  document.title = `${state.site.site} · rftrack`;
}

function headline() {
  if (!state.connected) return 'Reconnecting to the daemon';
  if (!state.status || state.status.state === 'waiting') return 'Waiting for data';
  const count = state.zone ? state.zone.count : 0;
  if (count > 0) return `${peopleText(count)} at home`;
  return state.status.state === 'calibrating' ? 'Measuring the empty home' : 'Nobody is home';
}

function drawOccupancy() {
  setText('headline', headline());
  setText('reason', (state.status && state.status.reason) || '');
  const isKnown = state.zone && state.status && state.status.state !== 'waiting';
  const counts = new Map((isKnown ? state.zone.zones : []).map(({name, count}) => [name, count]));
  const zones = state.site.zones.filter(({exclude}) => !exclude);
  setShown('no-zones', zones.length === 0);
  byId('zone-list').replaceChildren(...zones.map(({name}) => {
    const count = counts.get(name);
    const text = count ? peopleText(count) : 'Clear';
    return html(
        'li', {class: count ? 'occupied' : ''}, html('span', {class: 'dot'}),
        html('span', {class: 'name'}, name),
        html('span', {class: 'hint'}, counts.has(name) ? text : 'Unknown'));
  }));
}

for (const box of all('[data-layer]')) {
  box.checked = state.layers[box.dataset.layer];
  box.addEventListener('change', () => update({layers: {...state.layers, [box.dataset.layer]: box.checked}}));
}

onClick('calibrate', async () => {
  const seesSomeone = state.zone && state.zone.count > 0;
  if (seesSomeone && !confirm('Is everyone out? Anyone still inside will be taken for furniture.')) return;
  if (await call('POST', 'calibrate')) toast('Measuring the empty home.');
});

watch(['site', 'status', 'connected'], drawHeader);
watch(['site', 'status', 'connected', 'zone'], drawOccupancy);
