// The plugin's details. Its recipe is in frameworks.spec.ts.
import { expect } from "@playwright/test";
import { test } from "../support/host.ts";

const PROGRAM = `import assert from "node:assert/strict";
  import { field, globalSettings, z } from "dialboard";
  import { createDialboard } from "dialboard/server";
  import Fastify from "fastify";

  const text = globalSettings.entry("text", { schema: z.string(), default: "" });
  globalSettings.entry("file", { schema: field.file(), default: null });
  const identify = (_, request) => request.user;
  const dialboard = createDialboard({ basePath: "/admin/settings", inMemory: true, identify });

  async function start(prefix) {
    const app = Fastify({ bodyLimit: 100 });
    app.addHook("preHandler", async (request, reply) => {
      request.user = { id: 1, role: "admin" };
      reply.header("x-host", "yes");
    });
    app.register(dialboard.fastify, { prefix });
    app.post("/echo", async (request) => request.body.a);
    return { app, origin: await app.listen({ port: 0, host: "127.0.0.1" }) };
  }

  // Each application after the first shows that closing one leaves Dialboard open.
  for (const prefix of [undefined, "/admin", "/admin/settings"]) {
    const { app, origin } = await start(prefix);
    const send = (method, path, body) =>
      fetch(origin + path, { method, body, headers: { origin, "content-type": "application/json" } });
    const api = "/admin/settings/api/v1";
    const values = api + "/registries/global/values";
    const events = await send("GET", api + "/events");

    const value = prefix + "é".repeat(200);
    const saved = await send("PATCH", values, JSON.stringify({ changes: [{ key: "text", value }] }));
    assert.deepEqual([saved.status, saved.headers.get("x-host")], [200, "yes"]);
    assert.equal(await dialboard.settings.get(text), value);
    assert.equal((await (await send("PATCH", values, "{")).json()).code, "malformed");
    assert.equal((await app.inject(values + "/text")).json().value, value);
    const body = { changes: [{ key: "text", value: "Injected" }] };
    const headers = { origin: "http://localhost" };
    assert.equal((await app.inject({ method: "PATCH", url: values, headers, body })).statusCode, 200);

    const bytes = '{ "spaced" :  1 }';
    const upload = await send("POST", api + "/registries/global/files/file?field=0&name=a.json", bytes);
    assert.equal((await upload.json()).size, bytes.length);

    for (const path of ["/admin/settings", "/admin/settings/", "/admin/settings/history"])
      assert.match(await (await send("GET", path)).text(), /<html/);
    assert.equal(await (await send("POST", "/echo", '{ "a": "parsed" }')).text(), "parsed");
    assert.match((await (await send("GET", "/admin/settings-2")).json()).message, /^Route GET/);

    await app.close();
    assert.match(await events.text(), /event: change/);
  }
  await assert.rejects(start("/other"), /under the prefix \\/other/);
  console.log("Done");`;

for (const version of ["^4.29.0", "^5.12.0"]) {
  test(`the plugin serves bodies, uploads and streams in Fastify ${version}`, async ({
    createHost,
  }) => {
    const host = createHost({
      "package.json": JSON.stringify({ type: "module", dependencies: { fastify: version } }),
      "main.js": PROGRAM,
    });
    await host.install();
    const { output, exit } = host.start("node main.js");
    await expect.poll(exit).toBeDefined();
    expect(output()).toBe("Done\n");
  });
}
