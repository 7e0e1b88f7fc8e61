// Finding and making elements. Text only ever goes in as text.

/** @param {string} id */
export function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found;
}

/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/** @param {string} id */
export const button = (id) => /** @type {HTMLButtonElement} */ (element(id));

/** @param {string} selector */
export const all = (selector) => /** @type {HTMLButtonElement[]} */ ([...document.querySelectorAll(selector)]);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} id
 * @param {string} text
 */
export function write(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/**
 * @param {string} id
 * @param {unknown} shown
 */
export function show(id, shown) {
  element(id).hidden = !shown;
}

/**
 * @param {HTMLElement} control
 * @param {boolean} pressed
 */
export function press(control, pressed) {
  control.setAttribute("aria-pressed", String(pressed));
}

/**
 * Replaces a list's children, and keeps the keyboard's place in it. If they look the same, the old ones stay and
 * take the new ones' handlers: a browser drops a click whose button was replaced while it was down.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} children
 */
export function refill(list, children) {
  const buttons = [...list.querySelectorAll("button")];
  const fresh = make("div", "", ...children);
  if (fresh.childElementCount === list.childElementCount && children.every((each, n) => each.isEqualNode(list.children[n]))) {
    fresh.querySelectorAll("button").forEach((each, n) => (buttons[n].onclick = each.onclick));
    return;
  }
  const focused = buttons.findIndex((each) => each === document.activeElement);
  list.replaceChildren(...children);
  list.querySelectorAll("button")[focused]?.focus();
}

/**
 * @param {HTMLElement} list
 * @param {string[]} lines
 */
export function listLines(list, lines) {
  const shown = [...list.children].map((item) => item.textContent);
  if (shown.join("\n") !== lines.join("\n")) list.replaceChildren(...lines.map((line) => make("li", "", line)));
}

/** @param {string} colour */
export function swatch(colour) {
  const dot = make("span", "swatch");
  dot.style.background = colour;
  return dot;
}

/**
 * @param {string} id
 * @param {() => unknown} act
 */
export function onSubmit(id, act) {
  element(id).addEventListener("submit", (event) => {
    event.preventDefault();
    act();
  });
}

/** @param {number} value */
export const signed = (value) => String(Math.round(value)).replace("-", "−");
