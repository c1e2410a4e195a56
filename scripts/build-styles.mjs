import { readFileSync } from "node:fs";
import { join } from "node:path";
import tailwind from "@tailwindcss/postcss";
import postcss from "postcss";
import { ROOT } from "./checkout.mjs";

/**
 * Compiles a style sheet in components/styles.
 * @param {string} name
 */
export async function buildStyles(name) {
  const from = join(ROOT, "components/styles", name);
  const compiler = postcss([tailwind({ base: ROOT, optimize: { minify: true } })]);
  return (await compiler.process(readFileSync(from, "utf8"), { from })).css;
}
