// What the daemon says needs attention, and how it stands with the MQTT broker.

import {byId, onClick, setLines, setShown, setText} from './dom.js';
import {leaveGuide} from './guide.js';
import {state, watch} from './state.js';
import {openTab} from './tabs.js';

const BROKER_STATES = {
  off: ['Not set up', ''],
  connecting: ['Connecting', 'weak'],
  connected: ['Connected', 'good'],
  failed: ['Failed', 'bad'],
};

function draw() {
  const {attention = [], broker = null} = state.status || {};
  setLines('attention', attention);
  setShown('attention-count', attention.length > 0);
  setText('attention-count', `${attention.length} to check`);
  const [text, tone] = (broker && BROKER_STATES[broker.state]) || ['Unknown', ''];
  const reason = (broker && broker.reason) || '';
  setText('broker-state', `MQTT broker: ${text}`);
  byId('broker-state').className = `pill ${tone}`;
  setText('broker-live', text);
  byId('broker-live').className = `pill ${tone}`;
  setText('broker-live-reason', reason || attention.find((line) => line.startsWith('MQTT broker')) || '');
  setText('broker-reason', attention.some((line) => line.includes(reason)) ? '' : reason);
}

onClick('attention-count', () => {
  leaveGuide();
  openTab('health');
});
watch(['status'], draw);
