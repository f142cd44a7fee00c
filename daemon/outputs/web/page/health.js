// The Health tab: how well each node and link is heard.

import {byId, html, setOptions, setText} from './dom.js';
import {nearest, pointOf} from './geometry.js';
import {setTool} from './gestures.js';
import {onShownFloor} from './layout.js';
import {state, update, watch} from './state.js';
import {reach} from './view.js';

const WEAKEST_LINKS = 8;

export function toneOf(heardShare) {
  if (heardShare >= 0.8) return 'good';
  return heardShare >= 0.3 ? 'weak' : 'bad';
}

export const nodeTone = ({alive, heard}) => (alive ? toneOf(heard) : 'bad');

// The selected node's links, or all of them.
export function selectedLinks() {
  const id = state.selection && state.selection.node;
  return (state.links ? state.links.links : []).filter(({a, b}) => !id || a === id || b === id);
}

function row(name, tone, {heard, rss_dbm: rssDbm}) {
  const detail = rssDbm === null ? 'silent' : `${Math.round(100 * heard)}% · ${Math.round(rssDbm)} dBm`;
  return html(
      'li', {class: tone}, html('span', {class: 'name'}, name),
      html('progress', {value: heard, 'aria-label': 'Share heard'}), html('span', {class: 'hint'}, detail));
}

function nodeName(id) {
  const {name} = [...state.site.nodes, ...state.site.unplaced].find((node) => node.id === id) || {};
  return name ? `${id} · ${name}` : `Node ${id}`;
}

function ageText(seconds) {
  const units = [['day', 86400], ['hour', 3600], ['minute', 60], ['second', 1]];
  const [unit, length] = units.find(([, size]) => seconds >= size) || units[3];
  return new Intl.RelativeTimeFormat('en').format(-Math.floor(seconds / length), unit);
}

function modelText({model, model_age_s: ageS}) {
  if (!model) return 'No model has been learned yet. A guided walk makes one.';
  return `Model: ${model}${ageS === null ? '' : `, learned ${ageText(ageS)}`}.`;
}

function draw() {
  if (state.tab !== 'health') return;
  const {status} = state;
  const nodes = status ? status.nodes : [];
  setText('nodes-alive', status ? `${nodes.filter(({alive}) => alive).length} of ${nodes.length}` : '–');
  setText('loss', status ? `${(100 * status.loss).toFixed(1)}%` : '–');
  setText('drops', status ? String(status.drops) : '–');
  setText('model', status ? modelText(status) : '');
  const strangers = status ? status.unlisted_nodes.length : 0;
  setText('nodes-new', strangers > 0 ? `and ${strangers} new` : '');
  byId('node-list').replaceChildren(...nodes.map((node) => row(nodeName(node.id), nodeTone(node), node)));
  setOptions(
      'health-node', [['', 'All nodes'], ...nodes.map(({id}) => [id, nodeName(id)])],
      state.selection ? state.selection.node : '');
  // A dead node's links would fill the list, and say nothing new.
  const dead = state.selection ? [] : nodes.filter(({alive}) => !alive).map(({id}) => id);
  const weakest = selectedLinks()
                      .filter(({a, b}) => !dead.includes(a) && !dead.includes(b))
                      .sort((p, q) => p.heard - q.heard || p.rss_dbm - q.rss_dbm)
                      .slice(0, WEAKEST_LINKS);
  byId('link-list')
      .replaceChildren(...weakest.map((link) => row(`${link.a} – ${link.b}`, toneOf(link.heard), link)));
}

setTool('health', {
  tap(point) {
    const nodes = onShownFloor(state.site.nodes);
    const node = nodes[nearest(nodes.map(pointOf), point, reach())];
    update({selection: node ? {node: node.id} : null});
  },
});

byId('health-node').addEventListener('change', ({target}) => update({
                                                 selection: target.value ? {node: Number(target.value)} : null
                                               }));
watch(['tab', 'status', 'links', 'selection'], draw);
