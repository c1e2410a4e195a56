// A language without Latin letters, whose words are longer. Whatever is still Latin was not translated.
import { expect } from "@playwright/test";
import { en } from "../../lib/shared/messages/catalogues/en.ts";
import { audit } from "./audit.ts";

/** Dates and units in this language are Cyrillic too. */
export const PSEUDO = "uk";

export const pseudo = (text) =>
  text
    .replace(/[aeiou]/gi, "$&$&")
    .replace(/[a-z]/gi, (letter) => String.fromCharCode(letter.charCodeAt(0) + 975));

const SYNTAX = /(\{\w+(?:, number\}|, plural,|\})|(?:one|other|=\d) \{)/;
export const pseudoMessages = Object.fromEntries(
  Object.entries(en).map(([id, text]) => [
    id,
    text
      .split(SYNTAX)
      .map((part, index) => (index % 2 ? part : pseudo(part)))
      .join(""),
  ]),
);

/** Runs in the page. */
function readPage() {
  const [texts, cutOff] = [[document.title], []];
  for (const element of document.body.querySelectorAll(
    "*:not(script, noscript, style, .cm-editor *)",
  )) {
    texts.push(
      ...["aria-label", "title", "placeholder", "alt"].map(
        (name) => element.localName !== "time" && element.getAttribute(name),
      ),
    );
    for (const node of element.childNodes) {
      if (!(node instanceof Text) || !node.data.trim()) continue;
      texts.push(node.data);
      if (element.closest(".sr-only, [class$=sr-only], [class*=truncate], nav, option")) continue;
      const range = new Range();
      range.selectNode(node);
      const { left, right } = range.getBoundingClientRect();
      const box = element.closest("button, dialog, section, body").getBoundingClientRect();
      if (
        right > left &&
        (left < Math.max(0, box.left) - 1 || right > Math.min(innerWidth, box.right) + 1)
      )
        cutOff.push(node.data);
    }
  }
  return { texts: texts.filter(Boolean), cutOff };
}

/** Fails on English other than `data`, and on text that leaves its box or the screen. */
export async function expectTranslated(page, state, data) {
  const { texts, cutOff } = await page.evaluate(readPage);
  expect
    .soft(
      texts.filter((text) => /[a-z]{2}/i.test(text.replace(data, ""))),
      `English in ${state}`,
    )
    .toEqual([]);
  expect.soft(cutOff, `overflow in ${state}`).toEqual([]);
  await audit(page, state);
}
