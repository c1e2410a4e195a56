import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { openProject } from "../../test/project.ts";
import { codeAccess } from "../access/access.ts";
import { inWriteLock } from "./write-lock.ts";

async function open() {
  const opened = await openProject('site.entry("n", { schema: z.int(), default: 0 });');
  const { project } = opened.server;
  const registry = project.definitions().registries.get("global");
  const outcomes = [];
  function save(value) {
    const parts = [{ registry, changes: [{ key: "n", value }] }];
    const by = { author: { via: "code" }, audience: "code", access: codeAccess(project) };
    return project.write({ parts, ...by }).then(
      () => outcomes.push("saved"),
      (error) => outcomes.push(error.messageCode),
    );
  }
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  onTestFinished(() => vi.useRealTimers());
  /** Holds the write lock until some seconds have passed. */
  function hold(seconds) {
    return inWriteLock(project.db, async () => {
      for (let turns = 0; turns < 10; turns++) await nextTurn();
      await vi.advanceTimersByTimeAsync(seconds * 1000);
      return [...outcomes];
    });
  }
  return { ...opened, save, hold, outcomes };
}

test("the waits behind several long transactions add up to one deadline, and a refused save is never stored", async () => {
  const { save, hold, rows } = await open();
  const holding = [hold(7), hold(3)];
  // The second of these also waits for the first.
  const saving = [save(1), save(2)];
  expect(await Promise.all(holding)).toEqual([[], ["database_locked", "database_locked"]]);
  await Promise.all(saving);
  await save(3);
  expect(await rows("values")).toMatchObject([{ value: "3", version: 1 }]);
});

test("a save keeps its place in a long queue of quick ones", async () => {
  const { save, hold, outcomes } = await open();
  const holding = Array.from({ length: 30 }, () => hold(0.5));
  await Promise.all([...holding, save(1)]);
  expect(outcomes).toEqual(["saved"]);
});
