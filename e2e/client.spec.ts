import { expect } from "@playwright/test";
import { build } from "esbuild";
import { ROOT } from "../scripts/checkout.mjs";
import { BASE, test } from "./support/mounted.ts";
import { PREFERENCES, storedFor } from "./support/preferences.ts";

test("in a page, a write is the person's own unless it says that it is shared", async ({
  mount,
  page,
}) => {
  const contents = `import { createClient } from "dialboard/client";
    window.client = createClient({ url: "${BASE}" });`;
  const stdin = { contents, resolveDir: ROOT };
  const { outputFiles } = await build({ stdin, bundle: true, write: false });
  const files = { "app.js": outputFiles[0].text, "app.html": '<script src="/app.js"></script>' };
  const host = await mount(PREFERENCES, {}, files);
  await host.signIn("operator");
  await page.goto(`${host.origin}/app.html`);
  const call = (method, ...args) =>
    page.evaluate(
      ([name, given]) => window.client[name](...given).catch(({ code }) => code),
      [method, args],
    );
  const shared = async () => (await host.get("/registries/user/values/mail.size")).body.value;

  await call("set", "user:mail.size", 30, { own: true });
  await call("set", "user:mail.digest", false);
  await call("set", "user:mail.size", 40, { shared: true });
  expect(await storedFor(host, "operator")).toEqual({ "mail.size": 30, "mail.digest": false });
  expect(await shared()).toBe(40);

  await call("reset", "user:mail.size", { own: true });
  expect(await call("get", "user:mail.size")).toBe(40);
  await call("reset", "user:mail.size", { shared: true });
  expect(await call("get", "user:mail.size")).toBe(25);
  expect(await call("set", "global:title", "Mine", { own: true })).toBe("malformed");

  await host.signIn("member");
  await page.reload();
  expect(await call("set", "user:mail.size", 50, { shared: true })).toBe("forbidden");
  expect(await storedFor(host, "member")).toEqual({});
});
