import { OFREPProvider } from "@openfeature/ofrep-provider";
import { OFREPWebProvider } from "@openfeature/ofrep-web-provider";
import { OpenFeature } from "@openfeature/server-sdk";
import { OpenFeature as WebFeature } from "@openfeature/web-sdk";
import { createParser } from "eventsource-parser";
import { expect, onTestFinished, test, vi } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";
import { serve } from "../../../test/serve.ts";

const FLAGS = "/ofrep/v1/evaluate/flags";
const SOURCE = `
  site.section("shop").entry("open", { schema: z.boolean(), default: true });
  site.entry("banner", { schema: z.object({ text: z.string() }), default: { text: "Hi" } });
  site.entry("note", { schema: z.string().nullable(), default: null });
  site.entry("key", { schema: z.string(), default: "x", secret: true });
  site.entry("hidden", { schema: z.string(), default: "x", readable: false });
  user.entry("size", { schema: z.int(), default: (owner) => owner === "bad" ? "x" : 25 });`;

test("the OpenFeature SDK reads settings as flags", async () => {
  const project = await openProject(SOURCE);
  await project.admin.set("user?owner=42", "size", 50);
  const { sentHeaders } = await project.withToken("viewer", { readSecrets: true });
  const baseUrl = (await serve(project)).url;
  await OpenFeature.setProviderAndWait(
    new OFREPProvider({ baseUrl, headers: Object.entries(sentHeaders) }),
  );
  onTestFinished(() => OpenFeature.close());
  const flags = OpenFeature.getClient();
  const context = { targetingKey: "42", plan: "gold" };

  expect(await flags.getBooleanDetails("global:shop.open", false, context)).toMatchObject({
    value: true,
    reason: "STATIC",
    variant: "default",
  });
  expect(await flags.getNumberDetails("user:size", 0, context)).toMatchObject({
    value: 50,
    reason: "TARGETING_MATCH",
  });
  expect(await flags.getNumberValue("user:size", 0)).toBe(25);
  expect(await flags.getObjectValue("global:banner", {})).toEqual({ text: "Hi" });
  expect(await flags.getStringValue("global:note", "mine")).toBe("mine");
  for (const [key, errorCode, given] of [
    ["global:key", "FLAG_NOT_FOUND"],
    ["global:hidden", "FLAG_NOT_FOUND"],
    ["size", "FLAG_NOT_FOUND"],
    ["user:size", "TYPE_MISMATCH"],
    ["user:size", "GENERAL", { targetingKey: "bad" }],
    ["user:size", "INVALID_CONTEXT", { targetingKey: 42 }],
  ]) {
    expect(await flags.getStringDetails(key, "mine", given), key).toMatchObject({
      value: "mine",
      errorCode,
    });
  }
});

test("a bulk evaluation has what the caller may read, and an ETag that changes with the reply", async () => {
  const project = await openProject(SOURCE);
  const { admin } = project;
  const evaluate = (targetingKey, etag = "") =>
    admin.post(FLAGS, { context: { targetingKey } }, { "if-none-match": etag });
  const { body, headers } = await evaluate("bad");
  expect(body.flags.map(({ key, errorCode }) => [key, errorCode])).toEqual([
    ["global:shop.open", undefined],
    ["global:banner", undefined],
    ["global:note", undefined],
    ["user:size", "GENERAL"],
  ]);
  const etag = headers.get("etag");
  expect([(await evaluate("bad", etag)).status, (await evaluate("42", etag)).status]).toEqual([
    304, 200,
  ]);
  await admin.set("global", "shop.open", false);
  expect((await evaluate("bad", etag)).status).toBe(200);

  const { token } = (
    await admin.post("/tokens", { name: "t", role: "viewer", registries: ["user"] })
  ).body;
  const limited = project.client({ "x-api-key": token });
  expect((await limited.post(FLAGS)).body.flags).toMatchObject([{ key: "user:size" }]);
  expect((await limited.post(`${FLAGS}/global%3Ashop.open`)).status).toBe(403);
  expect((await admin.post(FLAGS, "{")).body.errorCode).toBe("PARSE_ERROR");
});

test("a URL that no route accepts gets a problem document, as OpenAPI says", async () => {
  const { admin } = await openProject("");
  expect((await admin.post("/ofrep/v1/evaluate/flags/%00", {})).body).toMatchObject({
    status: 400,
    code: "malformed",
  });
});

/** Node has no EventSource. Like a browser's, this one sends no header. */
class EventSource extends EventTarget {
  closing = new AbortController();
  constructor(url) {
    super();
    const parser = createParser({
      onEvent: ({ event = "message", data }) =>
        this.dispatchEvent(new MessageEvent(event, { data })),
    });
    fetch(url, { signal: this.closing.signal })
      .then(({ body }) =>
        body
          .pipeThrough(new TextDecoderStream())
          .pipeTo(new WritableStream({ write: parser.feed })),
      )
      .catch(() => {});
  }
  close = () => this.closing.abort();
}

test("the web provider follows a change, and finds an old key, a list and no value", async () => {
  const project = await openProject(`${SOURCE}
    site.entry("tags", { schema: z.array(z.string()), default: ["a"], renamedFrom: "labels" });`);
  const { sentHeaders } = await project.withToken("viewer");
  const { url, log } = await serve(project);
  vi.stubGlobal("EventSource", EventSource);
  onTestFinished(() => WebFeature.close().then(vi.unstubAllGlobals));
  const provider = new OFREPWebProvider({
    baseUrl: url,
    headers: Object.entries(sentHeaders),
    cacheMode: "disabled",
  });
  await WebFeature.setProviderAndWait(provider, { targetingKey: "42" });
  const flags = WebFeature.getClient();
  expect(flags.getObjectValue("global:labels", [])).toEqual(["a"]);
  expect(flags.getStringValue("global:note", "mine")).toBe("mine");

  await vi.waitFor(() => expect(log).toContain(`${FLAGS} 304`), 10_000);
  await succeeds(project.admin.set("user?owner=42", "size", 50));
  await vi.waitFor(() => expect(flags.getNumberValue("user:size", 0)).toBe(50), 10_000);
});

test("a stream's ticket works only as it was given, and ends with its token", async () => {
  const { admin, client } = await openProject(SOURCE);
  const { id, token } = await succeeds(admin.post("/tokens", { name: "t", role: "viewer" }));
  // A 64-bit number among the other attributes does no harm.
  const context = '{ "context": { "targetingKey": "42", "account": 1234567890123456789 } }';
  const { eventStreams } = await succeeds(client({ "x-api-key": token }).post(FLAGS, context));
  const { requestUri } = eventStreams[0].endpoint;
  expect(requestUri).not.toContain(token);
  expect((await client().get(requestUri.replace("42", "43"))).status).toBe(401);
  const { stream } = await client().get(requestUri);
  await succeeds(admin.send("DELETE", `/tokens/${id}`));
  await vi.waitFor(() => expect(stream.ended).toBe(true), 10_000);
  expect((await client().get(requestUri)).status).toBe(401);
});

test("an outage is reported as the protocol says", async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const { admin, server } = await openProject(SOURCE);
  await server.close();
  const failure = { errorCode: "GENERAL", errorDetails: expect.any(String) };
  expect(await admin.post(`${FLAGS}/user%3Asize`)).toMatchObject({
    status: 500,
    body: { key: "user:size", ...failure },
  });
  expect(await admin.post(FLAGS)).toMatchObject({ status: 500, body: failure });
});
