import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { ROOT } from "../scripts/checkout.mjs";
import { runCommand, startServer, writeProject } from "../scripts/launch.mjs";
import { button, entry, field, open, PASSWORD, save, signIn, test } from "./support/board.ts";

const PLUGIN = "lib/definitions/plugins/payments/voucher.ts";

test("a dropped-in plugin is found and picked, beside a broken file, and is missed once it is gone", async ({
  browser,
}) => {
  const root = writeProject({});
  cpSync(join(ROOT, "lib/definitions"), join(root, "lib/definitions"), { recursive: true });
  const env = { PROJECT_ROOT: root };
  await runCommand(
    "user add --email op@example.com --role operator --password-stdin".split(" "),
    env,
    PASSWORD,
  );
  let server = await startServer(env);
  async function restart() {
    await server.stop();
    server = await startServer({ ...env, PORT: new URL(server.url).port });
  }
  try {
    const page = await browser.newPage({ baseURL: server.url });
    await page.goto("/registries/payment-providers");
    await signIn(page, "op@example.com");
    await expect(page.locator("[data-entry]")).toHaveCount(2);

    const header = 'import { paymentProviders } from "../registries.ts";\n\n';
    writeProject(
      {
        [PLUGIN]: `${header}@paymentProviders.as("gift/voucher", { title: "Gift voucher" })\nexport class Voucher {}`,
        "lib/definitions/plugins/payments/broken.ts": `${header}paymentProviders.register("half", class {});\nthrow new Error("No API key");`,
      },
      root,
    );
    await restart();

    await page.reload();
    await expect(entry(page, "gift/voucher")).toContainText(`classGift voucher${PLUGIN}:3`);
    await expect(entry(page, "half")).toBeHidden();
    await page.getByRole("link", { name: "gift/voucher" }).click();
    await expect(page.getByRole("heading", { name: "Gift voucher" })).toBeVisible();

    await page.getByRole("link", { name: "Discovery" }).click();
    await expect(page.getByRole("row", { name: /broken\.ts/ })).toContainText(
      "Failed at line 4: No API keyRegistered nothing",
    );
    await expect(page.getByRole("row", { name: /voucher\.ts/ })).toContainText(
      /Registered 1 entry.*\d ms/,
    );

    await open(page, "/registries/global/signup.payment_provider");
    await expect(field(page, "Payment provider").getByRole("option")).toHaveText([
      "Card",
      "Invoice",
      "Gift voucher",
    ]);
    await field(page, "Payment provider").selectOption("Gift voucher");
    await save(page);
    await expect(page.locator("[data-layer=shared]")).toContainText('Effective"gift/voucher"');

    rmSync(join(root, PLUGIN));
    await restart();
    await page.reload();
    await expect(entry(page, "signup.payment_provider")).toContainText(
      'has no entry "gift/voucher"',
    );
    await expect(field(page, "Payment provider")).toHaveValue("card");
  } finally {
    await server.stop();
    rmSync(root, { recursive: true });
  }
});

test.describe("a viewer", () => {
  test.use({ role: "viewer" });

  test("finds any entry in the inspector, by alias or by registry", async ({ page }) => {
    await open(page, "/inspector");
    await expect(entry(page, "general.title")).toContainText(/setting.*general\.ts:\d+/);
    await page.getByRole("searchbox").fill("bank-transfer");
    await expect(page.locator("[data-entry]")).toHaveText([/^invoiceAlso bank-transfer/]);
    await page.getByRole("searchbox").clear();
    await field(page, "Registry").selectOption("Exporters");
    await expect(page).toHaveURL("/inspector?registry=exporters");
    await expect(page.locator("[data-entry]")).toHaveCount(3);
  });

  test("sees a setting's layers side by side, and a bar for each choice that owners made", async ({
    page,
    board,
  }) => {
    await board.set("user", "notifications.digest", "never");
    for (const [owner, value] of [
      ["a", "daily"],
      ["b", "daily"],
      ["c", "weekly"],
    ])
      await board.set("user", "notifications.digest", value, owner);
    await open(page, "/registries/user/notifications.digest?owner=a");
    await expect(page.locator("[data-layer]")).toHaveText([
      'Default"weekly"',
      'Shared"never"',
      'OwnerEffective"daily"',
    ]);
    await expect(page.getByRole("main")).toContainText(
      "Overridden by 3 ownersEvery day2Every week1",
    );
    const [most, least] = await page
      .locator("[data-bar]")
      .evaluateAll((bars) => bars.map((bar) => bar.offsetWidth));
    expect(most / least).toBeCloseTo(2, 1);
    await expect(page.getByText("settings.get(digest, { owner:")).toBeVisible();
    await expect(button(page, "Save")).toBeHidden();
  });
});
