import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test, vi } from "vitest";
import { openProject } from "../../../test/project.ts";
import { serve } from "../../../test/serve.ts";
import { createClient } from "./index.ts";

const SOON = { timeout: 15_000 };

async function connect(options = {}) {
  const project = await openProject(`
    site.entry("title", { schema: z.string(), default: "A", renamedFrom: "name" });
    site.entry("list", { schema: z.array(z.int()), default: [] });
    site.entry("key", { schema: z.string(), default: "", secret: true });
    user.entry("size", { schema: z.int(), default: 25 });`);
  const server = await serve(project);
  const { id, token } = (await project.admin.post("/tokens", { name: "App", role: "operator" }))
    .body;
  const client = createClient({ url: `${server.url}/`, token, ...options });
  onTestFinished(client.close);
  return { admin: project.admin, server, client, tokenId: id };
}

test("a client reads and writes, and returns copies that the caller may mutate", async () => {
  const { client } = await connect();
  const size = { registry: "user", key: "size" };
  expect(await client.get(size, { owner: "a&b" })).toBe(25);
  await client.set(size, 30, { owner: "a&b" });
  expect([await client.get(size, { owner: "a&b" }), await client.get(size)]).toEqual([30, 25]);
  await client.reset(size, { owner: "a&b" });
  expect(await client.get(size, { owner: "a&b" })).toBe(25);
  await client.set(size, 77);
  expect(await client.get(size, { owner: "a&b" })).toBe(77);
  await expect(client.set(size, 1, { ownerId: "a" })).rejects.toThrow('no option "ownerId"');
  await expect(client.getAll("user", { ownerId: "a" })).rejects.toThrow('no option "ownerId"');
  (await client.get("global:list")).push(1);
  expect(await client.getAll("global")).toEqual({ title: "A", list: [] });
  expect(await client.get("global:name")).toBe("A");
});

test("a write says whose value it changes, and one that is unclear changes nothing", async () => {
  const { client, admin } = await connect();
  await client.set("user:size", 40, { shared: true, reason: "For all" });
  await client.set("user:size", 41, { owner: "ann", shared: false });
  const unclear = [
    { shared: true, owner: "ann" },
    { shared: true, owner: undefined },
    { shared: false, owner: undefined },
    { shared: true, own: true },
    { shared: false },
    { shared: undefined },
    { shared: "true" },
    { owner: null },
    { owner: "" },
    { own: true },
  ];
  for (const options of unclear) {
    const refused = { code: "malformed" };
    await expect(client.set("user:size", 1, options)).rejects.toMatchObject(refused);
    await expect(client.reset("user:size", options)).rejects.toMatchObject(refused);
  }
  expect(await admin.read("user", "size")).toMatchObject({ value: 40, source: "shared" });
  expect(await admin.read("user?owner=ann", "size")).toMatchObject({ value: 41 });
  await client.reset("user:size", { shared: true });
  expect(await client.get("user:size")).toBe(25);
});

test("an undefined owner still means everybody, with one warning", async () => {
  const { client } = await connect();
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  await client.set("global:title", "B", { reason: "No owners here" });
  expect(warn).not.toHaveBeenCalled();
  await client.set("user:size", 40, { owner: undefined });
  expect(await client.get("user:size", { owner: "ann" })).toBe(40);
  await client.reset("user:size", { owner: undefined });
  expect(warn.mock.calls).toEqual([[expect.stringContaining("size is for everybody")]]);
});

test("a client's errors have the server's codes", async () => {
  const { client } = await connect();
  const reads = ["global:nope", "nope:x", "global:key", "title"].map((name) => client.get(name));
  const codes = await Promise.all(
    [...reads, client.set("global:title", 1)].map((each) => each.catch(({ code }) => code)),
  );
  expect(codes).toEqual(["not_found", "not_found", "forbidden", "malformed", "invalid"]);
  expect(() => createClient({ url: "http://127.0.0.1", token: undefined })).toThrow("a token");
});

test("a watcher is notified of owner and shared changes, only when its value differs", async () => {
  const { admin, client, server } = await connect();
  const received = [];
  client.watch("user:size", ({ value }) => received.push(value), { owner: "a" });
  await expect.poll(() => server.log, SOON).toContain("/api/v1/events 200");
  for (const [at, value] of [
    ["user", 30],
    ["user?owner=a", 40],
  ]) {
    await expect.poll(() => received.length, SOON).toBeGreaterThan(0);
    await admin.set("user?owner=b", "size", value + 1);
    await admin.set(at, "size", value);
    await expect.poll(() => received.at(-1), SOON).toBe(value);
  }
  expect(received).toEqual([25, 30, 40]);
});

test("a client serves cached values while the server is unreachable, then refetches", async () => {
  const { admin, client, server } = await connect();
  let state;
  client.watch("global:title", (next) => {
    state = next;
  });
  await client.get("user:size");
  await client.get("global:title");
  server.stop();
  await expect
    .poll(() => state, SOON)
    .toMatchObject({ value: "A", error: { code: "unavailable" } });
  await admin.set("global", "title", "B");
  expect(await client.get("global:title")).toBe("A");
  await expect(client.get("user:size", { owner: "new" })).rejects.toThrow("can't be reached");
  server.log.length = 0;
  await server.start();
  await expect.poll(() => state, SOON).toEqual({ value: "B", error: undefined });
  await expect.poll(() => server.log, SOON).toContain("/api/v1/registries/user/values 304");
});

test("a client stops serving cached values once its token is revoked", async () => {
  const { admin, client, tokenId } = await connect();
  await client.get("global:title");
  await admin.send("DELETE", `/tokens/${tokenId}`);
  await expect
    .poll(() => client.get("global:title").catch(({ code }) => code), SOON)
    .toBe("unauthenticated");
});

test("a client caches only the most recently used layers", async () => {
  const { client, server } = await connect({ maxCopies: 2 });
  for (const owner of ["a", "b", "a", "c"]) await client.get("user:size", { owner });
  server.stop();
  expect(await client.get("user:size", { owner: "a" })).toBe(25);
  await expect(client.get("user:size", { owner: "b" })).rejects.toThrow("can't be reached");
});

test("uncached reads share one request, and closing the client aborts it", async () => {
  const paths = [];
  const silent = createServer(({ url }) => paths.push(url));
  await once(silent.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => silent.close().closeAllConnections());
  const client = createClient({ url: `http://127.0.0.1:${silent.address().port}`, token: "t" });
  const reads = Promise.allSettled([1, 2, 3].map(() => client.get("global:title")));
  await expect
    .poll(() => paths.toSorted(), SOON)
    .toEqual(["/api/v1/events", "/api/v1/registries/global/values"]);
  let open = true;
  reads.then(() => {
    open = false;
  });
  client.close();
  await new Promise(setImmediate);
  expect([open, paths.length]).toEqual([false, 2]);
});
