import { once } from "node:events";
import { request } from "node:http";
import { expect } from "@playwright/test";
import { ADA, test, VALUES } from "./support/deployment.ts";

const SOURCE = `
  user.entry("text", { schema: z.string().max(20), default: "" });
  site.entry("broken", { schema: z.int(), default: 0, validate: (n) => n.no.such });`;
const FORWARDED = {
  "x-forwarded-for": "198.51.100.1, 203.0.113.7",
  "x-forwarded-proto": "https",
  "x-forwarded-host": "settings.example.com",
  "x-request-id": "from-the-proxy",
  "x-dialboard-address": "198.51.100.2",
  "x-dialboard-origin": "https://settings.example.com",
};

const logOf = ({ output }) =>
  [...(output.stdout + output.stderr).matchAll(/^\{.*/gm)].map(([line]) => JSON.parse(line));
const linesOf = (server, { headers }) =>
  logOf(server).filter(({ requestId }) => requestId === headers.get("x-request-id"));

test("a page runs no inline script but its own, and has the usual security headers", async ({
  deploy,
  page,
}) => {
  const server = await (await deploy("SQLite", SOURCE)).start();
  await page.route("**/sign-in", async (route) => {
    const response = await route.fetch();
    const planted = '<script>window.ran = 1</script><img src="data:," onerror="window.ran = 2">';
    await route.fulfill({
      response,
      body: (await response.text()).replace("</body>", `${planted}$&`),
    });
  });
  const headers = (await page.goto(`${server.url}/sign-in`)).headers();
  await expect(page.getByLabel("Email")).toBeEnabled();
  expect(await page.evaluate(() => [window.ran, document.images.length])).toEqual([undefined, 1]);
  expect(headers).toMatchObject({
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "referrer-policy": "same-origin",
  });
  expect(headers["content-security-policy"]).not.toContain("eval");
  const odd = [
    fetch(`${server.url}/setup?token=%00`),
    fetch(`${server.url}/sign-in`, { method: "POST" }),
  ];
  expect((await Promise.all(odd)).map(({ status }) => status)).toEqual([400, 405]);
  const again = (await fetch(`${server.url}/sign-in`)).headers.get("content-security-policy");
  // No nonce is used twice. The prebuilt pages need none.
  expect(again).not.toContain(
    /nonce-[^']*/.exec(headers["content-security-policy"])?.[0] ?? "nonce",
  );
  expect((await server.get("/me")).headers.get("content-security-policy")).toContain(
    "default-src 'none'",
  );
});

test("forwarded headers count only from a trusted proxy", async ({ deploy }) => {
  const project = await deploy("SQLite", SOURCE);
  const [wary, trusting] = await Promise.all([
    project.start({ DIALBOARD_TRUSTED_PROXIES: "10.0.0.0/8" }),
    project.start({ DIALBOARD_TRUSTED_PROXIES: "10.0.0.0/8, 127.0.0.1" }),
  ]);
  await wary.send("POST", "/accounts", { ...ADA, role: "admin" });
  // With a token and without, since those take different ways through the server.
  for (const more of [{}, { authorization: "" }]) {
    const signIn = (server, origin) =>
      server.send("POST", "/api/auth/sign-in/email", ADA, { ...FORWARDED, ...more, origin });
    expect((await signIn(wary, "https://settings.example.com")).body.code).toBe("bad_origin");
    const [plain, secure] = [
      await signIn(wary, wary.url),
      await signIn(trusting, "https://settings.example.com"),
    ];
    const told = ({ headers }) => [
      /; Secure/.test(headers.getSetCookie()[0]),
      headers.has("strict-transport-security"),
      headers.get("x-request-id") === "from-the-proxy",
    ];
    expect([told(plain), told(secure)]).toEqual([Array(3).fill(false), Array(3).fill(true)]);
    await expect.poll(() => linesOf(wary, plain)).toMatchObject([{ address: "127.0.0.1" }]);
    await expect.poll(() => linesOf(trusting, secure)[0]).toMatchObject({ address: "203.0.113.7" });
  }
});

test("the log names each request, and holds no value or token, and the metrics count them", async ({
  deploy,
}) => {
  const server = await (await deploy("SQLite", SOURCE)).start({ DIALBOARD_REQUEST_LOG: "all" });
  const own = "/registries/user/values?owner=MARKER";
  for (const value of ["MARKER", "MARKER".repeat(9)])
    await server.send("PATCH", own, { changes: [{ key: "text", value }] });
  await server.get("/api/auth/link?token=MARKER");
  await server.send("POST", "/api/auth/sign-in/email", { ...ADA, password: "MARKER" });
  const failed = await server.change({ key: "broken", value: 1 });

  await expect
    .poll(() => linesOf(server, failed))
    .toMatchObject([
      { level: "info", method: "PATCH", path: `/api/v1${VALUES}`, status: 503 },
      { level: "error", error: { cause: { stack: expect.stringContaining("TypeError") } } },
    ]);
  expect(logOf(server)).toHaveLength(6);
  expect(JSON.stringify(server.output)).not.toMatch(/MARKER|dlb_/);

  const { body } = await server.get("/api/metrics");
  for (const line of [
    'dialboard_request_duration_seconds_count{method="PATCH",route="/api/v1/registries/:registry/values",status="422"} 1',
    "process_resident_memory_bytes",
  ])
    expect(body).toContain(line);
});

test("a body that has no length and no end is refused, and then cut off", async ({ deploy }) => {
  const server = await (await deploy("SQLite", SOURCE)).start();
  for (const headers of [server.sent, await server.signUp()]) {
    const sending = request(`${server.url}/api/v1${VALUES}`, { method: "PATCH", headers }).on(
      "error",
      () => {},
    );
    const timer = setInterval(
      () => sending.writableNeedDrain || sending.write(Buffer.alloc(256 * 1024, " ")),
      5,
    );
    try {
      const [reply] = await once(sending, "response");
      expect(reply.resume().statusCode).toBe(413);
      await expect.poll(() => sending.socket.destroyed).toBe(true);
    } finally {
      clearInterval(timer);
    }
  }
});

test("a listener that leaves frees its stream, with a token or a cookie", async ({ deploy }) => {
  const server = await (await deploy("SQLite", SOURCE)).start();
  const leaving = new AbortController();
  for (const headers of [server.sent, await server.signUp()])
    await fetch(`${server.url}/api/v1/events`, { headers, signal: leaving.signal });
  const streams = async () =>
    /^dialboard_event_streams (\d+)/m.exec((await server.get("/api/metrics")).body)[1];
  expect(await streams()).toBe("2");
  leaving.abort();
  await expect.poll(streams).toBe("0");
});
