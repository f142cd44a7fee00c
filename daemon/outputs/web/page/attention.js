// What the daemon says needs attention, and how it stands with the MQTT broker.

import {byId, onClick, setLines, setShown, setText} from './dom.js';
import {state, watch} from './state.js';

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
  setText('broker-reason', attention.some((line) => line.includes(reason)) ? '' : reason);
}

onClick('attention-count', () => document.querySelector('[data-tab=health]').click());
watch(['status'], draw);
