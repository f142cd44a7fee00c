// The daemon's routes, its live feed, and the token that both may need.

import {byId, setText, toast} from './dom.js';
import {update} from './state.js';
import {recall, remember} from './storage.js';

const RETRY_MS = 1500;
const SILENCE_MS = 10000;
const UNREACHABLE = 'The daemon cannot be reached.';
const NO_WEBSOCKET = 'The daemon answers, but its live feed does not get through. A proxy must pass on ' +
    'WebSockets. In nginx: proxy_http_version 1.1; proxy_set_header Upgrade $http_upgrade; ' +
    'proxy_set_header Connection upgrade;';

// Local storage belongs to one port of one host. A cookie would go to every service on the gateway.
let token = recall('localStorage', 'token') || '';

function keepToken(text) {
  token = text.trim();
  remember('localStorage', 'token', token);
}

function askForToken() {
  setText(
      'login-hint',
      token ? 'That token was not accepted.' : 'On the gateway, “rftrack setup” shows it, after #token=.');
  byId('token').value = '';
  byId('login').showModal();
  return new Promise((resolve) => byId('login').addEventListener('close', resolve, {once: true}))
      .then(() => keepToken(byId('token').value));
}

// Beside the page, under any sub-path, and without the user name and password that its address may hold.
const urlOf = (route) => new URL(`api/v1/${route}`, location.origin + location.pathname).href;

async function send(method, route, body) {
  // Authorization is left to the browser, for a proxy's own login.
  const headers = {'X-Rftrack-Token': token || 'none'};
  if (body && !(body instanceof Blob)) {
    headers['Content-Type'] = 'application/json';
    body = JSON.stringify(body);
  }
  return fetch(urlOf(route), {method, headers, body});
}

const isJson = (response) => response.headers.get('Content-Type') === 'application/json';

// What is not JSON comes from a proxy.
async function failureOf(response) {
  const {error} = isJson(response) ? await response.json().catch(() => ({})) : {};
  if (error) return error;
  if (response.status === 413)
    return 'That is too large for the proxy. In nginx, raise client_max_body_size.';
  return response.status >= 502 ? UNREACHABLE : `The request failed with status ${response.status}.`;
}

// The reply, as JSON or a Blob. On failure it tells the user why, and gives null.
export async function call(method, route, body) {
  try {
    const response = await send(method, route, body);
    if (response.ok) return await (isJson(response) ? response.json() : response.blob());
    toast(await failureOf(response), 'bad');
  } catch (error) {
    toast(UNREACHABLE, 'bad');
  }
  return null;
}

const UNKNOWN_PEOPLE = {
  position: null,
  zone: null,
  heat: null
};

function receive(data) {
  const space = data.indexOf(' ');
  const topic = data.slice(0, space);
  const message = JSON.parse(data.slice(space));
  update({[topic]: message});
  if (topic === 'site') update({connected: true});
  if (topic === 'status' && message.state !== 'tracking') update(UNKNOWN_PEOPLE);
}

// Passes on the feed's messages until it is lost, and tells whether there were any.
async function follow() {
  const hex = [...token].map((character) => character.charCodeAt(0).toString(16)).join('');
  const socket = new WebSocket(
      urlOf('live').replace(/^http/, 'ws'), token ? ['rftrack.v1', `token.${hex}`] : ['rftrack.v1']);
  let wasHeard = false;
  await new Promise((resolve) => {
    // A phone that leaves the Wi-Fi gets no close event, and must not go on showing old positions.
    let watchdog = setTimeout(resolve, SILENCE_MS);
    socket.onclose = resolve;
    socket.onmessage = ({data}) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(resolve, SILENCE_MS);
      if (!wasHeard) showProblem('');
      wasHeard = true;
      receive(data);
    };
  });
  socket.close();
  return wasHeard;
}

function showProblem(text) {
  setText('problem', text);
  if (text) setText('state', 'Offline');
}

export async function stayConnected() {
  const offered = /^#token=([!-~]+)$/.exec(location.hash);
  if (offered) {
    keepToken(offered[1]);
    history.replaceState(null, '', location.pathname + location.search);
  }
  for (let silentTries = 0;;) {
    // A WebSocket does not say why it was refused, so ask over HTTP first.
    const response = await send('POST', 'live').catch(() => null);
    if (response && response.headers.get('WWW-Authenticate') === 'Bearer') {
      await askForToken();
      continue;
    }
    if (response && response.ok) {
      silentTries = await follow() ? 0 : silentTries + 1;
      showProblem(silentTries > 1 ? NO_WEBSOCKET : '');  // Once may be a restart.
    } else {
      silentTries = 0;
      showProblem(response ? await failureOf(response) : UNREACHABLE);
    }
    update({connected: false, status: null, links: null, ...UNKNOWN_PEOPLE});
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
