// The Settings tab. A password is only ever sent: the daemon tells no more than that it has one.

import {call} from './api.js';
import {ask, byId, onClick, setShown, setText, toast} from './dom.js';
import {state, update, watch} from './state.js';

const SWITCHES = {
  pets: 'pets',
  check_layout: 'check-layout',
  timeline: 'keep-timeline',
  report: 'keep-report'
};

const touched = new Set();  // The ids of fields with unsaved changes, which no message may overwrite.

const sensitivity = () =>
    (touched.has('sensitivity') ? Number((10 ** byId('sensitivity').value).toPrecision(2)) :
                                  state.settings.sensitivity);

function fill(id, property, value) {
  if (!touched.has(id)) byId(id)[property] = value;
}

function drawTracking() {
  fill('sensitivity', 'value', Math.log10(state.settings.sensitivity));
  setText('sensitivity-value', String(sensitivity()));
  byId('sensitivity').setAttribute('aria-valuetext', sensitivity());
  fill('max-people', 'value', state.settings.max_people);
  for (const [key, id] of Object.entries(SWITCHES)) fill(id, 'checked', state.settings[key]);
}

function drawBroker() {
  const {host = '', port = '', username = '', tls = false, has_password: hasPassword} =
      state.settings.mqtt || {};
  for (const [key, value] of Object.entries({host, port, username, password: ''}))
    fill(`broker-${key}`, 'value', value);
  fill('broker-tls', 'checked', tls);
  fill('broker-forget', 'checked', false);
  byId('broker-port').placeholder = byId('broker-tls').checked ? '8883' : '1883';
  byId('broker-password').placeholder = hasPassword ? 'Stored' : '';
  setShown('broker-forget-field', hasPassword);
  setShown('broker-off', state.settings.mqtt);
}

function draw() {
  if (!state.settings) return;
  drawTracking();
  drawBroker();
}

async function save(formId, edit) {
  const settings = await call('PUT', 'settings', edit);
  if (!settings) return false;
  for (const {id} of byId(formId).elements) touched.delete(id);
  update({settings});
  toast('Saved.');
  return true;
}

function trackingEdit() {
  const edit = {sensitivity: sensitivity(), max_people: Number(byId('max-people').value)};
  for (const [key, id] of Object.entries(SWITCHES)) edit[key] = byId(id).checked;
  return edit;
}

function brokerEdit() {
  const [host, port, username] =
      ['host', 'port', 'username'].map((key) => byId(`broker-${key}`).value.trim());
  const password = byId('broker-password').value || (byId('broker-forget').checked ? '' : null);
  return {
    mqtt: {host, port: port ? Number(port) : null, tls: byId('broker-tls').checked, username, password}
  };
}

// For the guide, whose last button must not drop what was typed. Resolves to whether nothing is left unsaved.
export async function saveBrokerIfTyped() {
  const isTyped = byId('broker-host').value.trim() && [...touched].some((id) => id.startsWith('broker-'));
  return !isTyped || save('broker-form', brokerEdit());
}

for (const [formId, editOf] of [['tracking-form', trackingEdit], ['broker-form', brokerEdit]]) {
  byId(formId).addEventListener('input', ({target}) => {
    touched.add(target.id);
    draw();
  });
  byId(formId).addEventListener('submit', (event) => {
    event.preventDefault();
    if (state.settings) save(formId, editOf());
  });
}
onClick('broker-off', async () => {
  const outcome = 'Its settings and password leave the site file, and the rooms leave Home Assistant.';
  if (await ask('Turn the broker off?', 'Turn it off', [outcome])) await save('broker-form', {mqtt: null});
});

watch(['settings'], draw);
watch(['status'], () => state.status && setText('version', state.status.version));
