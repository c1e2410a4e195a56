import { expect } from "@playwright/test";
import { button, entry, open, save, signIn } from "./support/board.ts";
import { ADA, SIGN_IN, test } from "./support/deployment.ts";

test("every entry of a long list can be reached, and a refused one is shown wherever it is", async ({
  deploy,
  page,
}) => {
  const source =
    'for (let n = 0; n < 450; n++) site.entry("e" + n, { schema: z.string().max(3), default: "" });';
  const server = await (await deploy("SQLite", source)).start();
  await server.signUp();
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
  await last.fill("ok");
  await save(page);
  expect((await server.read("e449")).value).toBe("ok");
});

test("a page of plain entries loads neither the validator nor the JSON editor until they are needed", async ({
  deploy,
  page,
}) => {
  const source =
    'site.entry("e", { schema: z.object({ text: z.string().max(3) }), default: { text: "" } });';
  const server = await (await deploy("SQLite", source)).start();
  await server.signUp();
  const scripts = [];
  page.on("response", (reply) => reply.url().endsWith(".js") && scripts.push(reply.text()));
  const loaded = async () => {
    const text = (await Promise.all(scripts)).join();
    return ["rjsf", "must NOT have", "cm-editor"].map((mark) => text.includes(mark));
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
