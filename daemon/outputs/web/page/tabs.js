// The tabs, each with its panel.

import {all} from './dom.js';
import {update} from './state.js';
import {remember} from './storage.js';

// For a dashboard's card, which has room for the plan alone.
export const isPlanOnly = new URLSearchParams(location.search).get('view') === 'plan';

export function openTab(tab) {
  for (const button of all('[data-tab]')) button.setAttribute('aria-current', button.dataset.tab === tab);
  for (const panel of all('[data-panel]')) panel.hidden = panel.dataset.panel !== tab;
  document.body.dataset.open = tab;
  document.querySelector('aside').scrollTop = 0;
  remember('sessionStorage', 'tab', tab);
  update({tab, selection: null, sketch: null, ruler: null, past: null});
}

for (const button of all('[data-tab]')) button.addEventListener('click', () => openTab(button.dataset.tab));
document.body.classList.toggle('plan-only', isPlanOnly);
