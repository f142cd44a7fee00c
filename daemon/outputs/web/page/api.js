// The daemon's routes, its live feed, and the token that both may need.

import {byId, setText, toast} from './dom.js';
import {update} from './state.js';

const RETRY_MS = 1500;
const SILENCE_MS = 10000;

// Local storage belongs to one port of one host. A cookie would go to every service on the gateway.
let token = localStorage.getItem('token') || '';

function keepToken(text) {
  token = text.trim();
  localStorage.setItem('token', token);
}

function askForToken() {
  setText('login-hint', token ? 'That token was not accepted.' : 'It is web.token in the site file.');
  byId('token').value = '';
  byId('login').showModal();
  return new Promise((resolve) => byId('login').addEventListener('close', resolve, {once: true}))
      .then(() => keepToken(byId('token').value));
}

async function send(method, route, body) {
  const headers = token ? {Authorization: `Bearer ${token}`} : {};
  if (body && !(body instanceof Blob)) {
    headers['Content-Type'] = 'application/json';
    body = JSON.stringify(body);
  }
  return fetch(`api/v1/${route}`, {method, headers, body});
}

// The reply, as JSON or a Blob. On failure it tells the user why, and gives null.
export async function call(method, route, body) {
  try {
    const response = await send(method, route, body);
    const isJson = response.headers.get('Content-Type') === 'application/json';
    const reply = await (isJson ? response.json() : response.blob());
    if (response.ok) return reply;
    toast(reply.error || `The request failed with status ${response.status}.`, 'bad');
  } catch (error) {
    toast('The daemon cannot be reached.', 'bad');
  }
  return null;
}

// Passes on the feed's messages, and resolves when it is lost.
function follow() {
  const hex = [...token].map((character) => character.charCodeAt(0).toString(16)).join('');
  const url = new URL('api/v1/live', location.href).href.replace(/^http/, 'ws');
  const socket = new WebSocket(url, token ? ['rftrack.v1', `token.${hex}`] : ['rftrack.v1']);
  return new Promise((resolve) => {
           // A phone that leaves the Wi-Fi gets no close event, and must not go on showing old positions.
           let watchdog = setTimeout(resolve, SILENCE_MS);
           socket.onclose = resolve;
           socket.onmessage = ({data}) => {
             clearTimeout(watchdog);
             watchdog = setTimeout(resolve, SILENCE_MS);
             const space = data.indexOf(' ');
             const topic = data.slice(0, space);
             const message = JSON.parse(data.slice(space));
             update({[topic]: message});
             if (topic === 'site') update({connected: true});
             if (topic === 'status' && message.state === 'waiting') update({position: null, heat: null});
           };
         })
      .then(() => socket.close());
}

export async function stayConnected() {
  const offered = /^#token=([!-~]+)$/.exec(location.hash);
  if (offered) {
    keepToken(offered[1]);
    history.replaceState(null, '', location.pathname);
  }
  for (;;) {
    // A WebSocket does not say why it was refused, so ask over HTTP first.
    const response = await send('GET', 'site').catch(() => ({ok: false}));
    if (response.status === 401) {
      await askForToken();
      continue;
    }
    if (response.ok) await follow();
    update({connected: false, status: null, position: null, heat: null, zone: null, links: null});
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
