import { expect } from "@playwright/test";
import { button, entry, open, save } from "./support/board.ts";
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
