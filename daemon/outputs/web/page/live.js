// The Live tab and the header: who is where, and whether to believe it.

import {call} from './api.js';
import {all, ask, byId, html, onClick, setShown, setText, toast} from './dom.js';
import {floorName, hasSeveralFloors, isOn} from './layout.js';
import {peopleText} from './people.js';
import {state, update, watch} from './state.js';

const STATES = {
  tracking: ['Tracking', 'good'],
  calibrating: ['Calibrating', 'weak'],
  waiting: ['No data', 'bad'],
};

function stateText() {
  const {status} = state;
  if (!status) return state.connected ? ['Starting', 'weak'] : ['Offline', 'bad'];
  if (!state.site.can_track) return ['Not set up', 'weak'];
  const [text, tone] = STATES[status.state];
  const isInDoubt =
      status.misplaced_nodes.length > 0 || status.nodes.some(({alive, placed}) => !alive || !placed);
  return [text, tone === 'good' && isInDoubt ? 'weak' : tone];
}

function drawHeader() {
  const [text, tone] = stateText();
  setText('state', text);
  byId('state').className = `pill ${tone}`;
  setText('site-name', state.site.site);
  document.title = `${state.site.site} · rftrack`;
}

// Until it has looked, the daemon knows neither that someone is home nor that nobody is.
const isKnown = () => Boolean(state.status && state.status.state === 'tracking' && state.zone);

function headline() {
  if (!state.connected) return 'Reconnecting to the daemon';
  if (!state.site.can_track) return 'The nodes need their places';
  if (isKnown()) return state.zone.count > 0 ? `${peopleText(state.zone.count)} at home` : 'Nobody is home';
  return state.status && state.status.state === 'calibrating' ? 'Calibrating' : 'Waiting for data';
}

function zoneRow(name, count) {
  const [look, text] = count ? ['occupied', peopleText(count)] :
      count === 0            ? ['clear', 'Clear'] :
                               ['unknown', 'Unknown'];
  return html(
      'li', {class: look}, html('span', {class: 'dot'}), html('span', {class: 'name'}, name),
      html('span', {class: 'hint'}, text));
}

function drawOccupancy() {
  setText('headline', headline());
  setText('reason', (state.status && state.status.reason) || '');
  const counts = new Map((isKnown() ? state.zone.zones : []).map(({name, count}) => [name, count]));
  const zones = state.site.zones.filter(({exclude}) => !exclude);
  const occupied = [...counts].filter(([, count]) => count > 0).map(([name]) => name);
  setText('occupied-zones', occupied.length > 0 ? `Occupied: ${occupied.join(', ')}` : '');
  setShown('live-guide', !state.site.can_track);
  setShown('no-zones', zones.length === 0);
  byId('zone-list').replaceChildren(...state.site.floors.flatMap(({floor}) => {
    const rows = zones.filter(isOn(floor)).map(({name}) => zoneRow(name, counts.get(name)));
    const heading = html('li', {class: 'heading'}, floorName(floor));
    return hasSeveralFloors() && rows.length > 0 ? [heading, ...rows] : rows;
  }));
}

for (const box of all('[data-layer]')) {
  box.checked = state.layers[box.dataset.layer];
  box.addEventListener('change', () => update({layers: {...state.layers, [box.dataset.layer]: box.checked}}));
}

onClick('calibrate', async () => {
  const seesSomeone = state.zone && state.zone.count > 0;
  const risk = 'Anyone still inside will be taken for furniture.';
  if (seesSomeone && !await ask('Is everyone out?', 'Yes, calibrate', [risk])) return;
  if (await call('POST', 'calibrate')) toast('Calibrating.');
});

watch(['site', 'status', 'connected'], drawHeader);
watch(['site', 'status', 'connected', 'zone', 'tab'], drawOccupancy);
