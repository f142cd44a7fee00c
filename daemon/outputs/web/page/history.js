// The History tab: when each room was occupied, and why each track started and ended.

import {call} from './api.js';
import {all, byId, html, onClick, setShown, setText, svg} from './dom.js';
import {colourOf} from './people.js';
import {canSeek, clockText, nowS, seek, setRecord} from './playback.js';
import {state, update, watch} from './state.js';

const REFRESH_MS = 5000;
const EVENTS_AT_ONCE = 30;
const BAR_WIDTH = 1000;
const THINNEST_STAY = 4;
const REASONS = {
  came_in: 'Someone came in at an exit.',
  appeared: 'Something moved like a person, away from any exit.',
  already_there: 'Someone was already there, at rest.',
  signs_of_life: 'The links showed breathing or fidgets.',
  in_sight: 'Enough links are heard again.',
  detected: 'The filter found someone.',
  left: 'They left by an exit.',
  went_outdoors: 'They went beyond the outer wall.',
  no_evidence: 'The links stopped showing anyone there.',
  furniture: 'It showed no life, so it was taken for furniture.',
  too_small: 'What moved there is smaller than a person.',
  out_of_sight: 'Too few links are heard.',
  calibrated: 'The home was said to be empty.',
  reloaded: 'The site changed, so tracking started afresh.',
};

let record = null;  // {t, rows: [{name, changes: [{t, count}]}], events}, in this browser's time.
let spanS = null;   // Until the user chooses, the shortest that holds everything.
let chosenZone = null;
let eventCount = EVENTS_AT_ONCE;
let isLoading = false;

// It stands still while the plan shows the past, so that the slider does not move under the finger.
async function load() {
  if (state.tab !== 'history' || !state.connected || state.past || isLoading) return;
  isLoading = true;
  const reply = await call('GET', 'history');
  isLoading = false;
  if (!reply || state.past) return;
  const t = nowS();
  const timed = (changes) => changes.map(([agoS, count]) => ({t: t - agoS, count}));
  const zones = state.site.zones.flatMap(({name}) => reply.zones.filter((zone) => zone.name === name));
  record = {
    t,
    rows: [
      {name: null, changes: timed(reply.home)},
      ...zones.map(({name, changes}) => ({name, changes: timed(changes)}))
    ],
    events: reply.events.map((event) => ({...event, t: t - event.ago_s})).reverse(),
  };
  setShown('history', reply.on);
  setShown('history-off', !reply.on);
  setRecord(record);
  draw();
}

function shownSpanS() {
  const [first = record] = record.rows[0].changes;
  return spanS || [600, 3600].find((seconds) => record.t - first.t <= seconds) || 86400;
}

const xOf = (t) => BAR_WIDTH * Math.max(0, 1 + (t - record.t) / shownSpanS());

// Each known stretch that lies in the span, as {from, to, count}.
function stretchesOf({changes}) {
  const startS = record.t - shownSpanS();
  return changes
      .map(({t, count}, at) => ({from: Math.max(t, startS), to: (changes[at + 1] || record).t, count}))
      .filter(({to, count}) => count !== null && to > startS);
}

function bar(stretches) {
  const path = (look, parts, thinnest) => svg('path', {
    class: look,
    d: parts.map(({from, to}) => `M${xOf(from)} 0v1h${Math.max(thinnest, xOf(to) - xOf(from))}v-1z`).join(''),
  });
  return svg(
      'svg', {viewBox: `0 0 ${BAR_WIDTH} 1`, preserveAspectRatio: 'none', 'aria-hidden': true},
      path('clear', stretches, 0), path('occupied', stretches.filter(({count}) => count > 0), THINNEST_STAY),
      path('cursor', state.past ? [{from: state.past.t, to: state.past.t}] : [], 2 * THINNEST_STAY));
}

function timelineRow(row) {
  const stretches = stretchesOf(row);
  const name = row.name === null ? 'Home' : row.name;
  const seconds = stretches.reduce((sum, {from, to, count}) => sum + (count > 0 ? to - from : 0), 0);
  const button = html(
      'button', {
        'aria-pressed': row.name === chosenZone,
        'aria-label': `${name}, occupied for ${Math.ceil(seconds / 60)} min`
      },
      html('span', {class: 'name'}, name), bar(stretches));
  button.addEventListener('click', () => {
    chosenZone = row.name;
    draw();
  });
  return html('li', {}, button);
}

function eventRow({t, event, person, zone, reason, floor}) {
  const title =
      `Track ${person} ${event === 'start' ? 'started' : 'ended'}${zone === null ? '' : ` in ${zone}`}`;
  const button = html(
      'button', {}, html('span', {class: `dot ${colourOf({id: person})}`}),
      html('span', {class: 'what'}, title, html('span', {class: 'hint'}, REASONS[reason] || reason)),
      html('span', {class: 'hint'}, clockText(t)));
  button.disabled = !canSeek(t);
  button.addEventListener('click', () => {
    update({floor});
    seek(event === 'start' ? t + 0.5 : t - 0.5);
  });
  return html('li', {class: `choice ${event}`}, button);
}

// The focus stays on the same line of the list.
function refill(id, items) {
  const focused = [...byId(id).children].findIndex((item) => item.contains(document.activeElement));
  byId(id).replaceChildren(...items);
  if (items[focused]) items[focused].firstChild.focus({preventScroll: true});
}

function drawTimelines() {
  if (record) refill('timelines', record.rows.map(timelineRow));
}

function draw() {
  if (!record) return;
  if (!record.rows.some(({name}) => name === chosenZone)) chosenZone = null;
  drawTimelines();
  for (const button of all('[data-span]'))
    button.setAttribute('aria-pressed', Number(button.dataset.span) === shownSpanS());
  byId('timeline-axis')
      .replaceChildren(...[1, 0.5, 0].map(
          (share) => html('span', {}, clockText(record.t - share * shownSpanS(), 'short'))));
  const events = record.events.filter(
      ({t, zone}) => t > record.t - shownSpanS() && (chosenZone === null || zone === chosenZone));
  setText('events-title', `Starts and ends${chosenZone === null ? '' : ` in ${chosenZone}`}`);
  refill('events', events.slice(0, eventCount).map(eventRow));
  setShown('no-events', events.length === 0);
  setShown('events-more', events.length > eventCount);
}

for (const button of all('[data-span]')) {
  button.addEventListener('click', () => {
    spanS = Number(button.dataset.span);
    draw();
  });
}
onClick('events-more', () => {
  eventCount += EVENTS_AT_ONCE;
  draw();
});

setInterval(() => document.hidden || load(), REFRESH_MS);
watch(['tab', 'connected', 'settings'], load);
watch(['past'], drawTimelines);
