// Talking to the server. The token is part of this script's own address, and so of every address made from it.
import { notify } from "./notices.js";
import { set } from "./state.js";

const RETRY_MS = 1500;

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
  let answer;
  try {
    const response = await fetch(address(route), {
      method: "POST",
      headers: { "Content-Type": file ? "application/octet-stream" : "application/json" },
      body: file ? body : JSON.stringify(body),
    });
    answer = (await response.json()) ?? {};
  } catch {
    answer = { error: "The server did not answer. See the terminal in which it runs." };
  }
  if (!answer.error) return answer;
  notify(answer.error, true);
  return null;
}

/**
 * Takes in the parts that have changed.
 * @param {boolean} wait until one has
 */
export async function refresh(wait = false) {
  const response = await fetch(address(`state?after=${revision}&wait=${wait}`));
  if (!response.ok) throw new TypeError("The token is no longer good.");
  const news = await response.json();
  if (news.revision > revision) {
    revision = news.revision;
    set(news.parts);
  }
}

/**
 * A request that changes the survey. When it returns, the state shows the change.
 * @param {string} route
 * @param {object | Blob} body
 */
export async function change(route, body = {}) {
  const answer = await post(route, body);
  await refresh().catch(() => null); // `follow` reports a lost server
  return answer;
}

/**
 * Follows the server for good. While any tab does, the server keeps the bench ready.
 * @param {(reached: boolean) => void} report
 */
export async function follow(report) {
  for (let wait = true; ; ) {
    try {
      await refresh(wait);
      wait = true;
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
      wait = false;
    }
    report(wait);
    if (!wait) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
