// The slider that plays the last hour on the plan.

import {call} from './api.js';
import {byId, onClick, setShown, setText} from './dom.js';
import {state, update, watch} from './state.js';

const HOUR_S = 3600;
const STEP_MS = 50;
const ICONS = {
  Play: 'M8 5v14l11-7z',
  Pause: 'M9 5v14M15 5v14'
};

const slider = byId('past');
let record = null;  // The timeline, which ends where the slider does.
let frames = null;  // A promise of [{t, people}], fetched when the past is first shown.
let player = null;

export const nowS = () => Date.now() / 1000;

export const clockText = (t, timeStyle = 'medium') => new Date(1000 * t).toLocaleTimeString([], {timeStyle});

export const canSeek = (t) => t >= record.t - HOUR_S;

export function setRecord(newest) {
  record = newest;
  frames = null;
  const [first = record] = record.rows[0].changes;
  slider.min = -Math.min(HOUR_S, Math.ceil(record.t - first.t));
}

async function loadFrames() {
  const reply = await call('GET', 'history/positions');
  const t = nowS();
  const personOf = ([id, x, y, floor]) => ({id, x, y, floor, cov: [0, 0, 0]});
  return (reply ? reply.frames : []).map(([
                                           agoS, people
                                         ]) => ({t: t - agoS, people: people && people.map(personOf)}));
}

const inForceAt = (entries, t) => entries.filter((entry) => entry.t <= t).pop() || {};

export async function seek(t) {
  if (!record) return;
  frames = frames || loadFrames();
  const {people} = inForceAt(await frames, t);
  if (state.tab !== 'history') return;
  const zones = record.rows.map(({name, changes}) => ({name, occupied: inForceAt(changes, t).count > 0}));
  update({past: {t, people: people || [], isKnown: Boolean(people), zones}});
}

function pause() {
  clearInterval(player);
  player = null;
}

function showPresent() {
  pause();
  update({past: null});
}

async function play() {
  if (!state.past && record) await seek(record.t + Number(slider.min));
  if (!state.past || player) return;
  player = setInterval(() => {
    const t = state.past ? state.past.t + byId('play-speed').value * STEP_MS / 1000 : Infinity;
    return t < record.t ? seek(t) : showPresent();
  }, STEP_MS);
}

function draw() {
  const {past} = state;
  if (!past) pause();
  const text = past ? `${clockText(past.t)}${past.isKnown ? '' : ', not tracking'}` : 'Now';
  slider.value = past ? past.t - record.t : 0;
  slider.setAttribute('aria-valuetext', text);
  setText('past-time', text);
  setShown('past-time', past);
  byId('past-now').disabled = !past;
  const action = player ? 'Pause' : 'Play';
  byId('play').setAttribute('aria-label', action);
  byId('play-icon').setAttribute('d', ICONS[action]);
}

slider.addEventListener('input', () => {
  pause();
  return record && slider.value < 0 ? seek(record.t + Number(slider.value)) : showPresent();
});
onClick('play', async () => {
  await (player ? pause() : play());
  draw();
});
onClick('past-now', () => {
  showPresent();
  slider.focus();
});

watch(['past'], draw);
