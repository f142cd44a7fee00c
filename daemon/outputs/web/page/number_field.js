// Fields for numbers. They are text fields, because a browser's own number field silently drops the
// comma of "3,5", or the point of "3.5", depending on its language.

import {all, html} from './dom.js';

// NaN unless the whole text is one number, with a decimal point or comma and perhaps the field's unit.
function parseNumber(text, unit) {
  const plain = text.normalize('NFKC').trim().replace('−', '-').replace(',', '.');
  const digits = plain.endsWith(unit) ? plain.slice(0, -unit.length).trim() : plain;
  return /^[+-]?(\d+\.?\d*|\.\d+)$/.test(digits) ? Number(digits) : NaN;
}

function clearDoubt(input) {
  input.removeAttribute('aria-invalid');
  const note = input.closest('.card').querySelector(`[data-about="${input.id}"]`);
  if (note) note.remove();
}

export const clearDoubts = () => all('[aria-invalid]').forEach(clearDoubt);

// The field's number, or null if it may be and is empty. Anything else gives NaN.
export function numberIn(input) {
  if (input.value.trim() === '' && !input.required) return null;
  const value = parseNumber(input.value, input.dataset.unit || 'm');
  return value >= Number(input.dataset.min) && value <= Number(input.dataset.max) ? value : NaN;
}

// If the field holds no number, says so under it and gives false.
export function checkNumber(input) {
  clearDoubt(input);
  if (!Number.isNaN(numberIn(input))) return true;
  const {min, max} = input.dataset;
  const range = Number(max) < 10000 ? ` from ${min} to ${max}` : '';
  input.setAttribute('aria-invalid', true);
  (input.closest('.row') || input.closest('label'))
      .after(html(
          'p', {class: 'doubt', role: 'alert', 'data-about': input.id},
          `Which number is “${input.value}”? Type one${range}, such as 1.5 or 1,5 for one and a half.`));
  return false;
}

// Calls `use` with each number as it is typed. If the text stops being one, the number from before comes
// back.
export function onNumber(input, use) {
  let before = NaN;
  input.addEventListener('focus', () => {
    if (!input.hasAttribute('aria-invalid')) before = numberIn(input);
  });
  input.addEventListener('input', () => {
    const value = numberIn(input);
    if (!Number.isNaN(value)) clearDoubt(input);
    const wanted = Number.isNaN(value) ? before : value;
    if (!Number.isNaN(wanted)) use(wanted);
  });
  input.addEventListener('change', () => checkNumber(input));
}
