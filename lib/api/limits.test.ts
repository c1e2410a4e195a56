import { expect, test, vi } from "vitest";
import { ORIGIN, openProject, succeeds } from "../../test/project.ts";

const SOURCE = `
  user.entry("any", { schema: {}, default: null });
  user.entry("file", { schema: field.file({ maxBytes: 1000 }).nullable(), default: null });`;
const VALUES = "/registries/user/values";
const MIB = 1024 * 1024;
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);

test.each([
  ["PATCH", VALUES, 4 * MIB, "4 MiB"],
  ["POST", "/api/auth/sign-in/email", 4 * MIB, "4 MiB"],
  ["POST", "/import", 16 * MIB, "16 MiB"],
  ["POST", "/registries/user/files/file?name=a", 1000, "1000 bytes"],
])(
  "%s %s stops reading at its limit, and does not start if more is declared",
  async (method, path, limit, words) => {
    const { admin } = await openProject(SOURCE);
    for (const [headers, most] of [
      [{}, limit + MIB],
      [{ "content-length": String(limit + 1) }, 0],
    ]) {
      let taken = 0;
      const pull = (controller) => {
        taken += 65_536;
        controller.enqueue(new Uint8Array(65_536));
      };
      const { body } = await admin.send(
        method,
        path,
        new ReadableStream({ pull }, { highWaterMark: 0 }),
        headers,
      );
      expect(body).toMatchObject({ status: 413, detail: expect.stringContaining(words) });
      expect(taken).toBeLessThanOrEqual(most);
    }
  },
);

test.each([
  ["PATCH", VALUES, '{"changes":[{"key":"any","value":1}]}'],
  ["POST", "/import", "format: dialboard"],
  ["POST", "/registries/user/files/file?name=a", "The start of a file"],
  ["POST", "/proposals/1/cancel", ""],
])("%s %s refuses a body that is shorter than it declares", async (method, path, text) => {
  const { admin, log, rows } = await openProject(SOURCE);
  const { body } = await admin.send(method, path, text, { "content-length": "900" });
  expect(body).toMatchObject({ status: 400, params: { received: text.length, declared: 900 } });
  expect([await log(), await rows("files")]).toEqual([[], []]);
});

test("a value, its depth and a change set may reach their limits, and no further", async () => {
  const { admin } = await openProject(SOURCE);
  const set = (json) => admin.send("PATCH", VALUES, `{"changes":[{"key":"any","value":${json}}]}`);
  const many = (count) => admin.change("user", ...Array(count).fill({ key: "any", value: 1 }));
  const text = (bytes) => `"${"x".repeat(bytes - 2)}"`;
  for (const reply of [await set(text(MIB)), await set(nested(100)), await many(1000)])
    expect(reply.status).toBe(200);
  const names = Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [`k${n}`, 1]));
  for (const [reply, status, words] of [
    [await set(text(MIB + 1)), 413, "1 MiB"],
    [await set(`"${"\\n".repeat(1.9 * MIB)}"`), 413, "1 MiB"],
    [await set(nested(101)), 422, "100 levels"],
    [await set(nested(MIB)), 422, "100 levels"],
    [await many(1001), 413, "1000 changes"],
    [await admin.post("/api/global-preferences/bulk", names), 413, "1000 changes"],
  ])
    expect(reply.body).toMatchObject({ status, detail: expect.stringContaining(words) });
});

test("many paths into one large value are all applied, and don't mutate the old value", async () => {
  const project = await openProject(SOURCE);
  const wide = Object.fromEntries(Array.from({ length: 50_000 }, (_, n) => [`k${n}`, n]));
  await succeeds(project.admin.set("user", "any", wide));
  const changes = Array.from({ length: 1000 }, (_, n) => ({
    key: "any",
    path: ["list", n],
    value: n,
  }));
  await succeeds(project.admin.change("user", ...changes));
  const { before, after } = (await project.log()).at(-1);
  expect([before.list, after.list]).toEqual([undefined, changes.map(({ value }) => value)]);
});

test("YAML aliases can't multiply a file", async () => {
  const { admin } = await openProject(SOURCE);
  const inImport = (value) =>
    admin.post("/import", `format: 1\nregistries: { user: { owners: { ${value} } } }`);
  const owners = (count, item) =>
    Array.from({ length: count }, (_, n) => `o${n + 1}: { any: ${item(n)} }`);
  expect((await inImport(["o0: { any: &a [1] }", ...owners(50, () => "*a")])).body.count).toBe(51);
  for (const lines of [
    ["o0: { any: &a0 [] }", ...owners(30, (n) => `&a${n + 1} [*a${n}, *a${n}, *a${n}]`)],
    ["o0: { any: &a0 [x] }", ...owners(30, (n) => `&a${n + 1} [*a${n}, *a${n}, *a${n}]`)],
    [`o0: { any: &a ${"x".repeat(MIB / 2)} }`, ...owners(90, () => "*a")],
  ])
    expect((await inImport(lines)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining("aliases"),
    });
});

async function statusesOf(count, send) {
  const statuses = [];
  for (let n = 0; n < count; n++) statuses.push((await send()).status);
  return statuses;
}

test("each caller, and each unauthenticated IP address, has its own rate limit", async () => {
  const project = await openProject(SOURCE, { rateLimit: 2 });
  const first = await project.withToken("viewer");
  const second = await project.account("viewer");
  vi.useFakeTimers({ toFake: ["performance"] });
  try {
    for (const caller of [first, second])
      expect(await statusesOf(21, () => caller.get("/me"))).toEqual([...Array(20).fill(200), 429]);
    const { body, headers } = await first.get("/me");
    expect([body.code, headers.get("retry-after")]).toEqual(["too_many_requests", "1"]);
    vi.advanceTimersByTime(1000);
    expect(await statusesOf(3, () => first.get("/me"))).toEqual([200, 200, 429]);

    const from = (address) => project.from(address);
    const signIn = (address) => from(address).post("/api/auth/sign-in/email", {});
    expect((await statusesOf(101, () => signIn("a"))).slice(-2)).toEqual([422, 429]);
    expect((await statusesOf(1001, () => from("a").get("/me"))).slice(-2)).toEqual([401, 429]);
    expect([(await signIn("b")).status, (await from("b").get("/me")).status]).toEqual([422, 401]);
  } finally {
    vi.useRealTimers();
  }
});

const listen = ({ server }, { sentHeaders }, method = "GET") =>
  server.fetch(new Request(`${ORIGIN}/api/v1/events`, { method, headers: sentHeaders }));

test("a caller may hold only so many event streams, and a closed one frees its slot", async () => {
  const project = await openProject(SOURCE);
  for (const [caller, most] of [
    [await project.account("member"), 50],
    [project.admin, 1000],
  ]) {
    await listen(project, caller, "HEAD");
    const replies = await Promise.all(Array.from({ length: most }, () => listen(project, caller)));
    expect(replies.every(({ ok }) => ok)).toBe(true);
    expect((await listen(project, caller)).status).toBe(429);
    await replies[0].body.cancel();
    expect((await listen(project, caller)).status).toBe(200);
  }
});

test("no events are buffered for a listener that does not read, and it misses none when it resumes", async () => {
  const project = await openProject(SOURCE);
  const reader = (await listen(project, project.admin)).body
    .pipeThrough(new TextDecoderStream())
    .getReader();
  const importOwners = (from, count) => {
    const owners = Object.fromEntries(
      Array.from({ length: count }, (_, n) => [`o${from + n}`, { any: 1 }]),
    );
    return project.admin.post("/import", { format: 1, registries: { user: { owners } } });
  };
  for (let round = 0; round < 10; round++) await importOwners(round * 300, 300);
  // These events were never queued, so the server can still withhold them.
  await project.admin.send("DELETE", "/registries/user/owner?owner=o2000");

  let text = "";
  while (!text.includes('"erase"')) text += (await reader.read()).value;
  await reader.cancel();
  const heard = text.match(/(?<="owner":")o\d+/g);
  expect([heard.length, new Set(heard).size, heard.includes("o2000")]).toEqual([2999, 2999, false]);
});
