// Draws the heat map, one canvas pixel a cell; the browser smooths it as it scales.

import {byId} from './dom.js';
import {onShownFloor} from './layout.js';
import {state, watch} from './state.js';
import {placeElement} from './view.js';

const canvas = byId('heat');

// From clear through amber to red, which reads on both themes.
const colourOf = (level) => [255, 190 - 120 * level, 40, 200 * level];

function shownValues() {
  if (!state.heat || !state.layers.heat || state.tab !== 'live') return [];
  const [layer] = onShownFloor([state.heat, ...state.heat.other_floors]);
  return layer ? layer.values : [];
}

function draw() {
  const values = shownValues();
  canvas.hidden = values.length === 0;
  if (canvas.hidden) return;
  const {x, y, cell_m: cellM, columns, rows} = state.heat;
  const image = new ImageData(columns, rows);
  values.forEach((value, cell) => {
    const rowFromTop = rows - 1 - Math.floor(cell / columns);
    image.data.set(colourOf(value / 255), 4 * (rowFromTop * columns + cell % columns));
  });
  Object.assign(canvas, {width: columns, height: rows});
  canvas.getContext('2d').putImageData(image, 0, 0);
  placeElement(canvas, [x + (columns - 1) * cellM / 2, y + (rows - 1) * cellM / 2], columns * cellM);
}

watch(['heat', 'view', 'layers', 'tab', 'floor'], draw);
