// The browser's storage, which a page in another site's frame may be denied. It then does without.

// Several daemons may share one origin, each under its own sub-path.
const folder = location.pathname.replace(/[^/]*$/, '');
const keyOf = (name) => (folder === '/' ? name : `${folder}${name}`);

export function recall(storage, name) {
  try {
    return window[storage].getItem(keyOf(name)) || window[storage].getItem(name);
  } catch (denied) {
    return null;
  }
}

export function remember(storage, name, value) {
  try {
    window[storage].setItem(keyOf(name), value);
  } catch (denied) {
    // It lasts as long as the page.
  }
}
