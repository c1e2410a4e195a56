import { existsSync, mkdtempSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { doOnce } from "./do-once.mjs";

function newBuild() {
  const folder = mkdtempSync(join(tmpdir(), "dialboard-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const build = { lock: join(folder, "lock"), made: 0, run };
  function run() {
    return doOnce(
      build.lock,
      () => build.made > 0,
      () => sleep(20).then(() => void build.made++),
    );
  }
  return build;
}

test("commands that start together build once", async () => {
  const build = newBuild();
  await Promise.all([build.run(), build.run(), build.run()]);
  expect([build.made, existsSync(build.lock)]).toEqual([1, false]);
});

test("the lock of a command that was killed is taken over", async () => {
  const build = newBuild();
  writeFileSync(build.lock, "");
  utimesSync(build.lock, 0, 0);
  await build.run();
  expect(build.made).toBe(1);
});
