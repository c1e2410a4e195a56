// Edits the definitions of an application that runs in Vite's development server.
import { renameSync } from "node:fs";
import { expect } from "@playwright/test";
import { eventually } from "./host.ts";

const FOLDER = "src/lib/definitions";
const entry = (key) => `globalSettings.entry("${key}", { schema: z.int(), default: 1 });\n`;
/** Its types make the compiled code shorter than the source. */
const file = (...code) => `import { defineSettings, globalSettings, z } from "dialboard";
  interface Unused {
    a: string;
  }
  ${code.join("")}`;
const TEAM = 'defineSettings("team").section("s").entry("n", { schema: z.int(), default: 1 });\n';

export async function expectReloadsFollowed(host, { ada }) {
  async function places() {
    const { body } = await ada.get("/registries/global");
    const entries = body.entries?.filter(({ key }) => key !== "general.title") ?? [];
    return Object.fromEntries(entries.map(({ key, file }) => [key, file.slice(FOLDER.length + 1)]));
  }
  const write = (name, text) => host.write({ [`${FOLDER}/${name}`]: text });
  const generate = () => host.run("npx dialboard generate");

  write("a.ts", file(entry("one"), entry("two"), TEAM));
  write("b.ts", file(entry("three")));
  await generate();
  await eventually(places).toEqual({ one: "a.ts", two: "a.ts", three: "b.ts" });
  const { entries } = (await ada.get("/registries/global")).body;
  expect([5, undefined]).toContain(entries.find(({ key }) => key === "one").line);

  renameSync(host.path(FOLDER, "a.ts"), host.path(FOLDER, "c.ts"));
  await generate();
  await eventually(places).toEqual({ one: "c.ts", two: "c.ts", three: "b.ts" });
  expect((await ada.get("/registries/team")).body.entries).toMatchObject([{ key: "s.n" }]);

  // An entry that is moved is in both files for a while.
  write("b.ts", file(entry("three"), entry("two"), entry("four")));
  await eventually(places).toEqual({ one: "c.ts", two: "c.ts", three: "b.ts", four: "b.ts" });
  write("c.ts", file(entry("one")));
  await eventually(async () => Object.keys(await places()).sort()).toEqual([
    "four",
    "one",
    "three",
    "two",
  ]);
  await eventually(async () => (await ada.get("/registries/team")).status).toBe(404);
  await generate();
  await eventually(places).toEqual({ one: "c.ts", two: "b.ts", three: "b.ts", four: "b.ts" });

  // A file with no declaration left never calls Dialboard.
  write("b.ts", "export {};");
  await eventually(places).toEqual({ one: "c.ts" });
}
