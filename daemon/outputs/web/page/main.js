// Starts the page. Each module below watches the state and keeps its own part up to date.

import './attention.js';
import './edit_keys.js';
import './edit_panel.js';
import './floor_panel.js';
import './floors.js';
import './health.js';
import './heat.js';
import './live.js';
import './people.js';
import './picture.js';
import './plan.js';
import './walk.js';
import './walls.js';

import {stayConnected} from './api.js';
import {all} from './dom.js';
import {update} from './state.js';
import {recall, remember} from './storage.js';

function openTab(tab) {
  for (const button of all('[data-tab]')) button.setAttribute('aria-current', button.dataset.tab === tab);
  for (const panel of all('[data-panel]')) panel.hidden = panel.dataset.panel !== tab;
  document.querySelector('aside').scrollTop = 0;
  remember('sessionStorage', 'tab', tab);
  update({tab, selection: null, sketch: null, ruler: null});
}

for (const button of all('[data-tab]')) button.addEventListener('click', () => openTab(button.dataset.tab));
// For a dashboard's card, which has room for the plan alone.
const isPlanOnly = new URLSearchParams(location.search).get('view') === 'plan';
document.body.classList.toggle('plan-only', isPlanOnly);
openTab((!isPlanOnly && recall('sessionStorage', 'tab')) || 'live');
stayConnected();
