// Small DOM helpers. Strings only ever become text nodes, so a name can never become markup.

export const byId = (id) => document.getElementById(id);

export const all = (selector) => [...document.querySelectorAll(selector)];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function setShown(id, shown) { byId(id).hidden = !shown; }

// Leaves a field alone while the user types in it.
export function setValue(input, value) {
  if (document.activeElement !== input) input.value = value;
}

export function onClick(id, action) { byId(id).addEventListener('click', action); }

let toastTimer;

export function toast(text, tone = 'good') {
  Object.assign(byId('toast'), {textContent: text, className: tone, hidden: false});
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setShown('toast', false), tone === 'bad' ? 10000 : 3000);
}
