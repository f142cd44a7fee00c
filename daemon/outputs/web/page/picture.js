// The user's own picture behind the plan, and the tab that places it.

import {call} from './api.js';
import {all, ask, byId, focusSoon, onClick, setShown, setText, setValue, svg, toast} from './dom.js';
import {bounds, distance, midpoint, pointOf, shifted} from './geometry.js';
import {setTool} from './gestures.js';
import {floorName, hasSeveralFloors, onShownFloor, shownFloor} from './layout.js';
import {checkNumber, clearDoubts, numberIn, onNumber} from './number_field.js';
import {preparePicture} from './picture_file.js';
import {state, update, watch} from './state.js';
import {circle, crosshair, fitView, middleOfView, placeElement, pointList, setPictureCorners} from './view.js';

const element = byId('picture');
let loadedImage = null;

const shown = () =>
    onShownFloor(state.picture ? state.picture.floors : [])[0] || {image: null, placement: null};
const hasImage = () => Boolean(shown().image);
const ofFloor = (route, floor = shownFloor()) => `${route}?floor=${floor}`;
const inCentimetres = (metres) => Math.round(metres * 100) / 100;

// Just large enough to cover the nodes. In a new site, with its corner at the origin.
function firstPlacement(aspect) {
  const look = {rotation_deg: 0, opacity: 0.6};
  if (!state.site.can_track)
    return {x: 5, y: inCentimetres(Math.min(1000, 5 / aspect)), width_m: 10, ...look};
  const {low, high} = bounds(state.site.nodes.map(pointOf));
  const [x, y] = midpoint(low, high);
  const widthM = inCentimetres(Math.min(1000, 1 + Math.max(high[0] - low[0], (high[1] - low[1]) * aspect)));
  return {x, y, width_m: widthM, ...look};
}

const placement = () => shown().placement || firstPlacement(1);

function place(changes) {
  if (!hasImage()) return;
  shown().placement = {...placement(), ...changes};
  update({picture: state.picture});
}

async function savePlacement() {
  if (hasImage()) await call('PUT', ofFloor('picture'), placement());
}

// An <img> cannot send the token, so the bytes are fetched.
async function load() {
  const {image} = shown();
  if (image === loadedImage) return;
  loadedImage = image;
  element.hidden = true;
  const blob = image && await call('GET', ofFloor('picture/image'));
  if (image !== loadedImage) return;
  URL.revokeObjectURL(element.src);
  if (blob) element.src = URL.createObjectURL(blob);
  element.hidden = !blob;
}

function cornersOf({x, y, width_m: widthM, rotation_deg: degrees}) {
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part(degrees * Math.PI / 180));
  const [dx, dy] = [widthM / 2, widthM / 2 * element.naturalHeight / element.naturalWidth];
  return [[dx, dy], [dx, -dy], [-dx, dy], [-dx, -dy]].map(
      ([a, b]) => [x + a * cos - b * sin, y + a * sin + b * cos]);
}

// Until there are nodes to go by, the view follows the picture.
function refitNewSite() {
  drawPicture();
  if (!state.site.can_track) fitView();
}

function drawPicture() {
  setPictureCorners(hasImage() && element.naturalWidth > 0 ? cornersOf(placement()) : []);
  if (!hasImage()) return;
  const placed = placement();
  placeElement(element, pointOf(placed), placed.width_m, placed.rotation_deg);
  element.style.opacity = placed.opacity;
}

function drawPanel() {
  const hint = hasImage() ?
      'Drag the picture, or use the arrow keys, to move it. Changes are saved as you go.' :
      state.guide ? '' :
                    'Put your own floor plan behind the nodes: a drawing, a scan, or a robot vacuum\'s map.';
  const warning =
      state.picture && !state.picture.kept ? ' With no state directory, it lasts until rftrack ends.' : '';
  setText('picture-floor', hasSeveralFloors() ? floorName(shownFloor()) : '');
  setText('picture-hint', hint + warning);
  setShown('placement', hasImage() && !state.ruler);
  setShown('picture-remove', hasImage());
  setShown('ruler', state.ruler);
  byId('picture-choose').classList.toggle('primary', !hasImage());
  if (hasImage()) all('[data-place]').forEach((input) => setValue(input, placement()[input.dataset.place]));
}

function drawRuler() {
  const ends = state.ruler || [];
  byId('ruler-apply').disabled = ends.length < 2;
  const cursor = state.ruler && state.rulerCursor;
  setText(
      'ruler-hint',
      cursor ? `Arrow keys move the cross. Enter marks ${
                   ends.length === 1 ? 'the other' : 'one'} end of something whose length you know.` :
               'Tap both ends of something whose length you know.');
  byId('marks').replaceChildren(
      svg('polyline', {points: pointList(ends)}), ...ends.map((end) => circle(end, 5)),
      cursor ? crosshair(cursor) : '');
}

const markEnd = (point) => update({ruler: state.ruler.length === 1 ? [...state.ruler, point] : [point]});

function endRuler() {
  update({ruler: null});
  focusSoon('ruler-start');
}

// Scales about the first end, which so stays where it is.
function applyRuler() {
  const [from, to] = state.ruler;
  if (!checkNumber(byId('ruler-length'))) return null;
  const factor = numberIn(byId('ruler-length')) / distance(from, to);
  if (!Number.isFinite(factor)) return toast('Tap two different ends.', 'bad');
  const [x, y] =
      pointOf(placement()).map((metres, axis) => inCentimetres(from[axis] + factor * (metres - from[axis])));
  place({x, y, width_m: inCentimetres(factor * placement().width_m)});
  endRuler();
  refitNewSite();
  return savePlacement();
}

async function upload(file) {
  const floor = shownFloor();
  const prepared = await preparePicture(file).catch(
      () => toast('That file is not a picture that this browser can read.', 'bad'));
  if (!prepared || !await call('PUT', ofFloor('picture/image', floor), prepared.blob)) return;
  const picture = await call('PUT', ofFloor('picture', floor), firstPlacement(prepared.aspect));
  if (!picture) return;
  toast('The picture is saved.');
  if (state.site.can_track) return;
  update({picture});
  refitNewSite();
}

setTool('picture', {
  tap(point) {
    if (state.ruler) markEnd(point);
  },
  enter() {
    if (!state.ruler || !state.rulerCursor) return;
    markEnd(state.rulerCursor);
    if (state.ruler.length === 2) focusSoon('ruler-length');
  },
  step([right, up]) {
    if (!hasImage()) return false;
    if (state.ruler) {
      update({rulerCursor: shifted(state.rulerCursor || middleOfView(), [right, up])});
      return true;
    }
    place({x: inCentimetres(placement().x + right), y: inCentimetres(placement().y + up)});
    savePlacement();
    return true;
  },
  grab(from) {
    if (!hasImage() || state.ruler) return null;
    const {x, y} = placement();
    return {
      move: (to) => place({x: inCentimetres(x + to[0] - from[0]), y: inCentimetres(y + to[1] - from[1])}),
      drop: savePlacement,
    };
  },
});

for (const input of all('[data-place]')) {
  onNumber(input, (value) => place({[input.dataset.place]: value}));
  input.addEventListener('change', savePlacement);
}
byId('picture-file').addEventListener('change', ({target}) => {
  if (target.files.length > 0) upload(target.files[0]);
  target.value = '';
});
onClick('picture-choose', () => byId('picture-file').click());
onClick(
    'picture-remove',
    async () => await ask('Remove the picture?', 'Remove') && call('DELETE', ofFloor('picture')));
element.addEventListener('load', refitNewSite);
onClick('ruler-start', ({detail}) => {
  update({ruler: [], rulerCursor: detail === 0 ? middleOfView().map(Math.round) : null});
  focusSoon('stage');
});
onClick('ruler-cancel', endRuler);
onClick('ruler-apply', applyRuler);

watch(['ruler'], clearDoubts);
const SHOWN = ['picture', 'floor', 'tab', 'draft', 'site'];
watch(SHOWN, load);
watch([...SHOWN, 'view'], drawPicture);
watch([...SHOWN, 'ruler', 'guide'], drawPanel);
watch(['ruler', 'rulerCursor', 'view'], drawRuler);
