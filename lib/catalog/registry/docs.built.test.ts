import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createApplication } from "../../../test/application.ts";

const page = readFileSync(new URL("../../../docs/registries.md", import.meta.url), "utf8");
const examples = [...page.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => [
  /^\/\/ (\S+)/.exec(code)[1],
  code,
]);
const scripts = examples.filter(([, code]) => code.includes("node:assert")).map(([file]) => file);

test("the page has examples to run", () => expect(scripts.length).toBeGreaterThan(5));

test.each(scripts)("the example %s in docs/registries.md runs", async (file) => {
  const { stderr } = await createApplication(Object.fromEntries(examples)).typescript(file);
  expect(stderr).toBe("");
});
