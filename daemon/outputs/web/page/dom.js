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

// Leaves a field alone while the user types in it, or has yet to correct it.
export function setValue(input, value) {
  if (document.activeElement !== input && !input.hasAttribute('aria-invalid')) input.value = value;
}

export function onClick(id, action) { byId(id).addEventListener('click', action); }

let toastTimer;

export function toast(text, tone = 'good') {
  Object.assign(byId('toast'), {textContent: text, className: tone, hidden: false});
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => setShown('toast', false), tone === 'bad' ? 10000 : 3000);
}

// Leaves the list alone if it says the same, so that a screen reader does not repeat it.
export function setLines(id, lines) {
  const shown = [...byId(id).children].map(({textContent}) => textContent);
  if (shown.join('\n') !== lines.join('\n'))
    byId(id).replaceChildren(...lines.map((line) => html('li', {}, line)));
}

// Resolves to whether the user agreed. The browser's own confirm() may be barred in a frame.
export function ask(question, yes, details = []) {
  const dialog = byId('question');
  setText('question-text', question);
  setText('question-yes', yes);
  setLines('question-details', details);
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise(
      (resolve) =>
          dialog.addEventListener('close', () => resolve(dialog.returnValue === 'yes'), {once: true}));
}

// Once what is due has been drawn, since a hidden element cannot take the focus.
export function focusSoon(id) { requestAnimationFrame(() => byId(id).focus()); }

// `options` is a list of [value, text]. They are replaced only if they differ, which would close an open
// list.
export function setOptions(id, options, chosen) {
  const shown = [...byId(id).options].map(({value, text}) => [value, text]);
  if (shown.join('\n') !== options.join('\n'))
    byId(id).replaceChildren(...options.map(([value, text]) => html('option', {value}, text)));
  byId(id).value = chosen;
}
