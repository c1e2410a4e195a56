// A platform that freezes the process after each reply, and has a scheduler call run-due.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { createApplication } from "../../test/application.ts";
import { startReceiver } from "../../test/receiver.ts";

async function startHost() {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  const app = createApplication({
    "lib/definitions/main.js": `import { defineWebhook, globalSettings, z } from "dialboard";
      globalSettings.entry("n", { schema: z.int(), default: 0 }); ${receiver.declare("audit")}`,
    "main.js": `import { createServer } from "node:http";
      import { createDialboard } from "dialboard/server";
      import "./lib/definitions/main.js";
      const server = createServer(createDialboard().node);
      server.listen(0, "127.0.0.1", () => console.log(server.address().port));`,
  });
  const token = await app.command("token", "create", "--name", "Cron", "--role", "admin");
  const child = spawn(process.execPath, ["main.js"], { cwd: app.root, env: {} });
  onTestFinished(() => child.kill("SIGKILL"));
  const port = Number((await once(child.stdout, "data"))[0]);

  async function call(method, path, data = undefined) {
    child.kill("SIGCONT");
    const reply = await fetch(`http://127.0.0.1:${port}/api/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${token.stdout.trim()}` },
      body: JSON.stringify(data),
    });
    expect(reply.status).toBe(200);
    return reply.json();
  }
  const freeze = () => child.kill("SIGSTOP");

  /** Saves the values, and freezes the host while its worker waits for the first one's answer. */
  async function freezeWhileDelivering(...values) {
    let answer;
    receiver.answer = () => new Promise((resolve) => (answer = resolve));
    for (const value of values)
      await call("PATCH", "/registries/global/values", { changes: [{ key: "n", value }] });
    await expect.poll(() => answer, { timeout: 20_000 }).toBeDefined();
    freeze();
    receiver.answer = () => sleep(100, 204);
    return answer;
  }
  const runDue = () => call("POST", "/run-due").finally(freeze);
  const taken = () => receiver.taken.map(({ data }) => data.changes[0].after);
  return { call, freezeWhileDelivering, runDue, taken };
}

test("run-due answers only when the frozen worker's events have been delivered", async () => {
  const { freezeWhileDelivering, runDue, taken } = await startHost();
  const answer = await freezeWhileDelivering(1, 2, 3);
  answer(204);
  expect((await runDue()).behind).toEqual([]);
  expect([...new Set(taken())]).toEqual([1, 2, 3]);
});

test("a request that fails during a long freeze is not held against the receiver", async () => {
  const { call, freezeWhileDelivering, taken } = await startHost();
  const answer = await freezeWhileDelivering(1);
  answer(408);
  await sleep(4100);
  const state = async () => (await call("GET", "/webhooks")).webhooks[0];
  await expect.poll(state, { timeout: 20_000 }).toMatchObject({ state: "current" });
  expect([taken(), (await state()).failures]).toEqual([[1], []]);
});
