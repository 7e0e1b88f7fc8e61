// Messages over the map. A warning stays until it is dismissed or the next step is taken.
import { element, make } from "./dom.js";

const NEWS_MS = 6000;
const MOST = 3;

/**
 * @param {string} text
 * @param {boolean} warning
 */
export function notify(text, warning = false) {
  const list = element("notices");
  const close = make("button", "", "×");
  const notice = make("div", `notice floating${warning ? " warning" : ""}`, make("p", "", text), close);
  close.ariaLabel = "Dismiss";
  close.onclick = () => notice.remove();
  const others = [...list.children].filter((each) => each.textContent !== notice.textContent);
  list.replaceChildren(...others.slice(1 - MOST), notice);
  if (!warning) setTimeout(() => notice.remove(), NEWS_MS);
}

export const clearNotices = () => element("notices").replaceChildren();
