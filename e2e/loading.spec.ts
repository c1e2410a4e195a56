import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { button, entry, open, save, signIn } from "./support/board.ts";
import { ADA, SIGN_IN, test } from "./support/deployment.ts";

/** Starts a server with these definitions and Ada's account, and returns it. */
async function serve(deploy, source) {
  const server = await (await deploy("SQLite", source)).start();
  await server.signUp();
  return server;
}

const texts = (count) =>
  `for (let n = 0; n < ${count}; n++) site.entry("e" + n, { schema: z.string().max(3), default: "" });`;

test("no control takes input before React listens to it", async ({ deploy, page }) => {
  const server = await serve(deploy, texts(30));
  await page.request.post(server.url + SIGN_IN, { data: ADA });
  await page.addInitScript(() => {
    window.early = new Set();
    new MutationObserver(() => {
      for (const control of document.querySelectorAll("[data-entry] input:enabled"))
        if (!Object.keys(control).some((key) => key.startsWith("__reactProps")))
          window.early.add(control.closest("[data-entry]").dataset.entry);
    }).observe(document, { subtree: true, childList: true, attributes: true });
  });
  await page.goto(`${server.url}/registries/global`);
  await expect(page.locator("[data-entry] input:enabled")).toHaveCount(30);
  expect(await page.evaluate(() => [...window.early])).toEqual([]);
});

test("every entry of a long list can be reached, and a refused one is shown wherever it is", async ({
  deploy,
  page,
}) => {
  const server = await serve(deploy, texts(450));
  await page.request.post(server.url + SIGN_IN, { data: ADA });
  await open(page, `${server.url}/registries/global`);
  const [rows, last] = [page.locator("[data-entry]"), entry(page, "e449").getByRole("textbox")];
  await expect(rows).toHaveCount(400, { timeout: 60_000 });
  await expect
    .poll(async () => {
      await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
      return rows.count();
    })
    .toBe(450);

  await last.fill("too long");
  await page.getByRole("searchbox").fill("e");
  await expect(last).toBeHidden();
  await button(page, "Save").click();
  await expect(last).toBeFocused();
  await expect.poll(() => rows.count(), { timeout: 60_000 }).toBeGreaterThan(400);
  await expect(last).toBeInViewport();
  await last.fill("ok");
  await save(page);
  expect((await server.read("e449")).value).toBe("ok");
});

test("Back returns to the same place in a long list", async ({ deploy, page }) => {
  const server = await serve(deploy, texts(100));
  await page.request.post(server.url + SIGN_IN, { data: ADA });
  await open(page, `${server.url}/registries/global`);
  const row = entry(page, "e80");
  await row.scrollIntoViewIfNeeded();
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await row.getByRole("link").click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("E80");
  await page.goBack();
  await expect(page.locator("[data-entry]")).toHaveCount(100);
  await expect(row).toBeInViewport();
});

test("a page of plain entries loads neither the validator nor the JSON editor until they are needed", async ({
  deploy,
  page,
}) => {
  const source =
    'site.entry("e", { schema: z.object({ text: z.string().max(3) }), default: { text: "" } });';
  const server = await serve(deploy, source);
  const scripts = [];
  page.on("response", (reply) => reply.url().endsWith(".js") && scripts.push(reply.text()));
  const loaded = async () => {
    const text = (await Promise.all(scripts)).join();
    return ["rjsf", "Instance does not match", "cm-editor"].map((mark) => text.includes(mark));
  };
  await page.goto(`${server.url}/sign-in?next=/registries/global`);
  expect(await loaded()).toEqual([false, false, false]);
  await signIn(page, ADA.email);
  const box = entry(page, "e").getByRole("textbox");
  await expect(box).toBeEnabled();
  expect(await loaded()).toEqual([true, false, false]);
  await box.fill("too long");
  await expect(entry(page, "e")).toContainText("at most 3");
  await button(page, "Edit as JSON").click();
  await expect.poll(loaded).toEqual([true, true, true]);
});

test("a page carries only the schemas that it shows, and loads the others when they are needed", async ({
  deploy,
  page,
}) => {
  const server = await serve(
    deploy,
    `site.section("a").entry("shown", { schema: z.string(), default: "here" });
    const schema = { anyOf: [{ type: "string" }, { type: "integer" }], examples: ["ELSEWHERE"] };
    site.section("b").entry("other", { schema, default: "there" });`,
  );
  await page.request.post(server.url + SIGN_IN, { data: ADA });
  const carries = async (rest) =>
    (await (await page.request.get(`${server.url}/registries/global${rest}`)).text()).includes(
      "ELSEWHERE",
    );
  const addresses = ["/a.shown", "?section=a", "?q=shown", "?filter=modified", "?section=b", ""];
  expect(await Promise.all(addresses.map(carries))).toEqual([
    false,
    false,
    false,
    false,
    true,
    true,
  ]);

  await open(page, `${server.url}/registries/global?section=a`);
  await entry(page, "a.shown").getByRole("textbox").fill("edited");
  await page
    .getByRole("navigation", { name: "Sections" })
    .getByRole("link", { name: "All" })
    .click();
  await entry(page, "b.other").getByRole("textbox").fill("too");
  await save(page);
  expect([(await server.read("a.shown")).value, (await server.read("b.other")).value]).toEqual([
    "edited",
    "too",
  ]);
});

test("an overview that takes long says so, and arrives by itself", async ({ deploy, page }) => {
  const project = await deploy(
    "SQLite",
    `import { existsSync } from "node:fs";
    const slowly = async (n) => {
      while (n === 5 && existsSync(process.env.PROJECT_ROOT + "/hold"))
        await new Promise((resolve) => setTimeout(resolve, 20));
      return true;
    };
    site.entry("e", { schema: z.int().refine(slowly), default: 0 });`,
  );
  const server = await project.start();
  await server.signUp();
  await server.change({ key: "e", value: 5 });
  await page.request.post(server.url + SIGN_IN, { data: ADA });
  writeFileSync(join(project.root, "hold"), "");
  await page.goto(server.url);
  await expect(page.getByRole("status")).toContainText("Checking the stored values");
  rmSync(join(project.root, "hold"));
  await expect(page.getByText("every stored value fits its schema")).toBeVisible();
});
