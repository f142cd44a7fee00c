// Draws what stands still: the floor and its grid, areas, links and nodes.

import {byId, svg} from './dom.js';
import {bounds, crossings, pointOf} from './geometry.js';
import {nodeTone, selectedLinks, toneOf} from './health.js';
import {shownLayout} from './layout.js';
import {state, watch} from './state.js';
import {circle, pointList, toFloor, toPixels, toScreen, visibleFloor} from './view.js';

const FLOOR_MARGIN_PX = 16;
const LETTER_PX = 7.5;

const segments = (pairs) => pairs.map((pair) => `M${pointList(pair)}`).join('');

function drawFloor() {
  const {low, high} = visibleFloor();
  const stepM = [0.5, 1, 5, 25].find((metres) => toPixels(metres) >= 24);
  const lines = [];
  for (let x = Math.ceil(low[0] / stepM) * stepM; x < high[0]; x += stepM)
    lines.push([[x, low[1]], [x, high[1]]]);
  for (let y = Math.ceil(low[1] / stepM) * stepM; y < high[1]; y += stepM)
    lines.push([[low[0], y], [high[0], y]]);
  const home = bounds(shownLayout().nodes.map((node) => toScreen(pointOf(node))));
  const [x, y] = home.low.map((px) => px - FLOOR_MARGIN_PX);
  const [width, height] = home.high.map((px, axis) => px - home.low[axis] + 2 * FLOOR_MARGIN_PX);
  byId('floor').replaceChildren(
      svg('rect', {x, y, width, height, rx: 12}), svg('path', {d: segments(lines)}));
}

// The name goes near the top, where people seldom cover it, and is cut to the width there.
function label({name, polygon}) {
  const {low, high} = bounds(polygon.map(toScreen));
  const y = low[1] + Math.min(22, (high[1] - low[1]) / 2);
  const [left, right] = crossings(polygon, toFloor([0, y])[1]).map((x) => toScreen([x, 0])[0]);
  if (right === undefined) return '';
  const letters = [...name];
  const room = Math.max(4, Math.floor((right - left) / LETTER_PX));
  const text = letters.length > room ? `${letters.slice(0, room - 1).join('')}…` : name;
  return svg('text', {x: (left + right) / 2, y}, text);
}

function drawAreas() {
  const zones = state.zone && state.position && state.tab !== 'edit' ? state.zone.zones : [];
  byId('areas').replaceChildren(...shownLayout().areas.map((area, at) => {
    const group = svg(
        'g', {class: `area ${area.kind}`}, svg('polygon', {points: pointList(area.polygon)}), label(area));
    const isOccupied =
        area.kind === 'zone' && zones.some(({name, occupied}) => occupied && name === area.name);
    group.classList.toggle('occupied', isOccupied);
    group.classList.toggle('selected', Boolean(state.selection) && state.selection.area === at);
    return group;
  }));
}

function drawLinks() {
  const isShown = state.tab === 'health' || (state.tab === 'live' && state.layers.links);
  const places = new Map(state.site.nodes.map((node) => [node.id, pointOf(node)]));
  const links = isShown ? selectedLinks().filter(({a, b}) => places.has(a) && places.has(b)) : [];
  byId('links').replaceChildren(...['good', 'weak', 'bad'].map((tone) => {
    const pairs =
        links.filter(({heard}) => toneOf(heard) === tone).map(({a, b}) => [places.get(a), places.get(b)]);
    return svg('path', {class: tone, d: segments(pairs)});
  }));
}

function drawNodes() {
  const health = new Map((state.status ? state.status.nodes : []).map((node) => [node.id, nodeTone(node)]));
  byId('nodes').replaceChildren(...shownLayout().nodes.map((node) => {
    const [x, y] = toScreen(pointOf(node));
    const tone = state.selection && state.selection.node === node.id ? 'selected' : health.get(node.id) || '';
    return svg(
        'g', {class: `node ${tone}`}, circle(pointOf(node), state.tab === 'edit' ? 13 : 11),
        svg('text', {x, y}, node.id));
  }));
}

const LAYOUT = ['view', 'tab', 'draft', 'selection'];
watch(LAYOUT, drawFloor);
watch([...LAYOUT, 'zone', 'status'], drawAreas);
watch([...LAYOUT, 'links', 'layers'], drawLinks);
watch([...LAYOUT, 'status'], drawNodes);
