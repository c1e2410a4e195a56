import { OFREPProvider } from "@openfeature/ofrep-provider";
import { OpenFeature } from "@openfeature/server-sdk";
import { expect, onTestFinished, test } from "vitest";
import { openProject } from "../../../test/project.ts";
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
