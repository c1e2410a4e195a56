import { open } from "./board.ts";

/** Leaves the page's reads unanswered, so that it can't notice a change of person by itself. */
export async function holdReads(page) {
  const held = [];
  const hold = (route) =>
    route.request().method() === "GET" ? held.push(route) : route.continue();
  await page.route("**/api/**", hold);
  return async function release() {
    await page.unroute("**/api/**", hold);
    // A request that the page has given up can't continue.
    await Promise.allSettled(held.map((route) => route.continue()));
  };
}

/** Cancels each of the browser's own prompts, such as "Leave this page?", and lists them. */
export function watchPrompts(page) {
  const prompts = [];
  page.on("dialog", (dialog) => {
    prompts.push(dialog.type());
    dialog.dismiss();
  });
  return prompts;
}

/** Saves by the keyboard, since a page that has noticed the end of its session has no button. */
export const trySave = (page) => page.keyboard.press("ControlOrMeta+s");

/** Opens a page, and waits out the reads that it makes at its start. They would notice a change too. */
export async function openAndSettle(page, path) {
  await Promise.all([page.waitForResponse("**/api/v1/events"), open(page, path)]);
  await page.waitForTimeout(1000);
}
