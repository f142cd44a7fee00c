// Starts the page. Each module below watches the state and keeps its own part up to date.

import './edit_panel.js';
import './health.js';
import './heat.js';
import './live.js';
import './people.js';
import './picture.js';
import './plan.js';
import './walk.js';

import {stayConnected} from './api.js';
import {all} from './dom.js';
import {update} from './state.js';

function openTab(tab) {
  for (const button of all('[data-tab]')) button.setAttribute('aria-current', button.dataset.tab === tab);
  for (const panel of all('[data-panel]')) panel.hidden = panel.dataset.panel !== tab;
  document.querySelector('aside').scrollTop = 0;
  sessionStorage.setItem('tab', tab);
  update({tab, selection: null, sketch: null, ruler: null});
}

for (const button of all('[data-tab]')) button.addEventListener('click', () => openTab(button.dataset.tab));
openTab(sessionStorage.getItem('tab') || 'live');
stayConnected();
