/** A host for a bundler to bundle. It uses each part that is loaded late, and prints what happened. */
export const BUNDLED_HOST = `import { createServer } from "node:http";
  import { globalSettings, z } from "dialboard";
  import { createDialboard } from "dialboard/server";

  const globals = () => ({
    prepareStackTrace: Error.prepareStackTrace, stackTraceLimit: Error.stackTraceLimit,
    require: globalThis.require, __filename: globalThis.__filename, Request, Response,
  });
  const before = globals();
  const title = globalSettings.entry("title", { schema: z.string().min(1), default: "Site" });
  const dialboard = createDialboard({ identify: () => ({ id: 1, role: "admin" }) });

  async function use() {
    await dialboard.settings.get(title);
    const server = createServer(dialboard.node).unref();
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const origin = "http://127.0.0.1:" + server.address().port;
    const save = (value) => fetch(origin + "/api/v1/registries/global/values", {
      method: "PATCH",
      headers: { origin, "content-type": "application/json" },
      body: JSON.stringify({ changes: [{ key: "title", value }] }),
    });
    const get = (path) => fetch(origin + path).then((reply) => reply.text());
    const [, script] = /src="([^"]+\\.js)"/.exec(await get("/"));
    const ownAccounts = createDialboard();
    const signIn = await ownAccounts.fetch(new Request("http://a/api/auth/sign-in/email", {
      method: "POST",
      body: JSON.stringify({ email: "a@example.com", password: "a wrong password" }),
    }));
    await ownAccounts.close();
    return {
      statuses: [(await save("Saved")).status, (await save("")).status, signIn.status],
      value: await dialboard.settings.get(title),
      hasScript: (await get(script)).includes("import"),
      hasYaml: (await get("/api/v1/export?format=yaml")).includes("title: Saved"),
    };
  }

  use().catch((error) => ({ error: error.message })).then(async (result) => {
    await dialboard.close();
    const changedGlobals = Object.keys(before).filter((name) => before[name] !== globals()[name]);
    console.log(JSON.stringify({ ...result, changedGlobals }));
  });`;

/** What it prints if all is well. */
export const SERVED = {
  statuses: [200, 422, 401],
  value: "Saved",
  hasScript: true,
  hasYaml: true,
  changedGlobals: [],
};
