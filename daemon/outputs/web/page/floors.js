// The floor switcher, which also shows who is on each floor.

import {byId, html, setShown} from './dom.js';
import {floorName, floorOf, hasSeveralFloors, shownFloor, shownLayout} from './layout.js';
import {colourOf, peopleText, shownPeople} from './people.js';
import {update, watch} from './state.js';

let drawnFloors = '';

function floorButton(floor) {
  const button =
      html('button', {'data-floor': floor}, html('span', {class: 'name'}), html('span', {class: 'who'}));
  button.addEventListener('click', () => update({floor, selection: null, sketch: null, ruler: null}));
  return button;
}

// The buttons themselves stay, so that they keep the focus while people move.
function draw() {
  const floors = shownLayout().floors.map(({floor}) => floor);
  setShown('floors', hasSeveralFloors());
  if (floors.join() !== drawnFloors) byId('floors').replaceChildren(...floors.map(floorButton));
  drawnFloors = floors.join();
  floors.forEach((floor, at) => {
    const button = byId('floors').children[at];
    const people = shownPeople().filter((person) => floorOf(person) === floor);
    const label = people.length > 0 ? `${floorName(floor)}, ${peopleText(people.length)}` : floorName(floor);
    const ids = people.map(({id}) => id).join();
    button.setAttribute('aria-pressed', floor === shownFloor());
    if (button.getAttribute('aria-label') === label && button.dataset.people === ids) return;
    button.setAttribute('aria-label', label);
    button.dataset.people = ids;
    button.firstChild.textContent = floorName(floor);
    button.lastChild.replaceChildren(...people.map((person) => html('i', {class: colourOf(person)})));
  });
}

watch(['site', 'draft', 'tab', 'floor', 'position', 'past'], draw);
