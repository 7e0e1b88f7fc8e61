// Talking to the server. The token is part of this script's own address, and so of every address made from it.
import { notify } from "./notices.js";
import { set } from "./state.js";

const RETRY_MS = 500;
// A browser drops its open requests when the network changes, as it does throughout a sweep.
const TRIES = 4;
const REPEATABLE = ["map", "advice", "place", "report"];

const pause = () => new Promise((resolve) => setTimeout(resolve, RETRY_MS));

/** @param {string} route */
export const address = (route) => new URL(`../${route}`, import.meta.url).href;

let revision = 0;

/**
 * The server's answer, or null once its refusal is on the screen.
 * @param {string} route
 * @param {object | Blob} body
 */
export async function post(route, body = {}) {
  const file = body instanceof Blob;
  const request = {
    method: "POST",
    headers: { "Content-Type": file ? "application/octet-stream" : "application/json" },
    body: file ? body : JSON.stringify(body),
  };
  let answer;
  for (let tries = REPEATABLE.includes(route) ? TRIES : 1; tries && !answer; tries -= 1) {
    try {
      answer = (await (await fetch(address(route), request)).json()) ?? {};
    } catch {
      await pause();
    }
  }
  answer ??= { error: "The server did not answer. See the terminal in which it runs." };
  if (!answer.error) return answer;
  notify(answer.error, true);
  return null;
}

/**
 * Takes in the parts that have changed. False if the server could not be reached.
 * @param {boolean} wait until one has
 */
export async function refresh(wait = false) {
  const news = await fetch(address(`state?after=${revision}&wait=${wait}`))
    .then((response) => response.json())
    .catch(() => null);
  if (news?.revision > revision) {
    revision = news.revision;
    set(news.parts);
  }
  return news !== null;
}

/**
 * A request that changes the survey. When it returns, the state shows the change.
 * @param {string} route
 * @param {object | Blob} body
 */
export async function change(route, body = {}) {
  const answer = await post(route, body);
  await refresh();
  return answer;
}

/**
 * Follows the server for good. While any tab does, the server keeps the bench ready.
 * @param {(reached: boolean) => void} report
 */
export async function follow(report) {
  for (let failures = 0; ; ) {
    failures = (await refresh(!failures)) ? 0 : failures + 1;
    report(failures < TRIES);
    if (failures) await pause();
  }
}
