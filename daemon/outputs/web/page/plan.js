// Draws what stands still: the floor and its grid, areas, links and nodes.

import {byId, svg} from './dom.js';
import {bounds, crossings, pointOf} from './geometry.js';
import {nodeTone, selectedLinks, toneOf} from './health.js';
import {isOn, onShownFloor, shownFloor, shownLayout} from './layout.js';
import {state, watch} from './state.js';
import {circle, isCramped, pointList, segments, toFloor, toPixels, toScreen, visibleFloor} from './view.js';

const FLOOR_MARGIN_PX = 16;
const letterPx = () => (isCramped() ? 6.3 : 7.5);

// Under the rooms, or round the nodes where there are none.
function ground() {
  const {areas, nodes} = shownLayout();
  const rooms = onShownFloor(areas).filter(({room}) => room);
  if (rooms.length > 0) return rooms.map(({polygon}) => svg('polygon', {points: pointList(polygon)}));
  if (!state.site.can_track || nodes.length === 0) return [];
  const home = bounds(nodes.map((node) => toScreen(pointOf(node))));
  const [x, y] = home.low.map((px) => px - FLOOR_MARGIN_PX);
  const [width, height] = home.high.map((px, axis) => px - home.low[axis] + 2 * FLOOR_MARGIN_PX);
  return [svg('rect', {x, y, width, height, rx: 12})];
}

function drawFloor() {
  const {low, high} = visibleFloor();
  const stepM = [0.5, 1, 5, 25].find((metres) => toPixels(metres) >= 24);
  const lines = [];
  for (let x = Math.ceil(low[0] / stepM) * stepM; x < high[0]; x += stepM)
    lines.push([[x, low[1]], [x, high[1]]]);
  for (let y = Math.ceil(low[1] / stepM) * stepM; y < high[1]; y += stepM)
    lines.push([[low[0], y], [high[0], y]]);
  byId('floor').replaceChildren(...ground(), svg('path', {d: segments(lines)}));
  byId('axes').replaceChildren(...(['edit', 'picture'].includes(state.tab) ? axes() : []));
}

// The origin with its two arrows, and the grid's metres along the top and the left edge.
function axes() {
  const {low, high} = visibleFloor();
  const stepM = [1, 2, 5, 10, 50].find((metres) => toPixels(metres) >= 44);
  const marks = (axis) => {
    const first = Math.ceil(low[axis] / stepM);
    return Array.from({length: Math.ceil(high[axis] / stepM) - first}, (unused, at) => (first + at) * stepM);
  };
  const [x, y] = toScreen([0, 0]);
  return [
    svg('path', {d: `M${x} ${y}h34m-5 -3l5 3l-5 3M${x} ${y}v-34m-3 5l3 -5l3 5`}),
    svg('text', {x: x + 34, y: y + 10}, 'x'),
    svg('text', {x: x - 9, y: y - 34}, 'y'),
    ...marks(0).map((metres) => svg('text', {x: toScreen([metres, 0])[0], y: 7}, metres)),
    ...marks(1).map((metres) => svg('text', {x: 7, y: toScreen([0, metres])[1]}, metres)),
  ];
}

// The name goes near the top, where people seldom cover it, and is cut to the width there.
function label({name, polygon}) {
  const {low, high} = bounds(polygon.map(toScreen));
  const y = low[1] + Math.min(22, (high[1] - low[1]) / 2);
  const [left, right] = crossings(polygon, toFloor([0, y])[1]).map((x) => toScreen([x, 0])[0]);
  if (right === undefined) return '';
  const letters = [...name];
  const room = Math.max(4, Math.floor((right - left) / letterPx()));
  const text = letters.length > room ? `${letters.slice(0, room - 1).join('')}…` : name;
  return svg('text', {x: (left + right) / 2, y}, text);
}

function drawAreas() {
  const {zones = []} = state.past || (state.position && state.tab !== 'edit' && state.zone) || {};
  const isHere = isOn(shownFloor());
  byId('areas').replaceChildren(...shownLayout().areas.map((area, at) => {
    if (!isHere(area)) return '';
    const group = svg(
        'g', {class: `area ${area.kind}`}, svg('polygon', {points: pointList(area.polygon)}), label(area));
    const isOccupied =
        area.kind === 'zone' && zones.some(({name, occupied}) => occupied && name === area.name);
    group.classList.toggle('room', area.room);
    group.classList.toggle('occupied', isOccupied);
    group.classList.toggle('selected', Boolean(state.selection) && state.selection.area === at);
    return group;
  }));
}

// A link to another floor shows only when its node on this one is selected.
function drawLinks() {
  const isShown = state.tab === 'health' || (state.tab === 'live' && state.layers.links);
  const nodes = state.selection ? state.site.nodes : onShownFloor(state.site.nodes);
  const places = new Map(nodes.map((node) => [node.id, pointOf(node)]));
  const links = isShown ? selectedLinks().filter(({a, b}) => places.has(a) && places.has(b)) : [];
  byId('links').replaceChildren(...['good', 'weak', 'bad'].map((tone) => {
    const pairs =
        links.filter(({heard}) => toneOf(heard) === tone).map(({a, b}) => [places.get(a), places.get(b)]);
    return svg('path', {class: tone, d: segments(pairs)});
  }));
}

function drawNodes() {
  const health = new Map((state.status ? state.status.nodes : []).map((node) => [node.id, nodeTone(node)]));
  for (const id of state.status && !state.draft ? state.status.misplaced_nodes : []) health.set(id, 'bad');
  const isLit = (id) => state.tab === 'edit' && state.status &&
      state.status.nodes.some((node) => node.id === id && node.dimmed);
  byId('nodes').replaceChildren(...onShownFloor(shownLayout().nodes).map((node) => {
    const [x, y] = toScreen(pointOf(node));
    const tone = state.selection && state.selection.node === node.id ? 'selected' : health.get(node.id) || '';
    return svg(
        'g', {class: `node ${tone}`}, isLit(node.id) ? circle(pointOf(node), 22, {class: 'halo'}) : '',
        circle(pointOf(node), (state.tab === 'edit' ? 13 : 11) - (isCramped() ? 3 : 0)),
        svg('text', {x, y}, node.id));
  }));
}

const LAYOUT = ['view', 'tab', 'draft', 'selection', 'floor'];
watch(LAYOUT, drawFloor);
watch([...LAYOUT, 'zone', 'status', 'past'], drawAreas);
watch([...LAYOUT, 'links', 'layers'], drawLinks);
watch([...LAYOUT, 'status'], drawNodes);
