import { rmSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { ROOT } from "../scripts/checkout.mjs";
import { startServer, writeProject } from "../scripts/launch.mjs";
import { DATABASES, newDatabase } from "../test/databases.ts";
import { button, entry, field, PASSWORD, save, signIn } from "./support/board.ts";

for (const database of DATABASES)
  test(`${database}: from an empty database to an admin's setting and a member's preference that survive a restart`, async ({
    browser,
  }) => {
    const env = {
      PROJECT_ROOT: ROOT,
      DIALBOARD_DATA_DIR: writeProject({}),
      ...(await newDatabase(database)),
    };
    let server = await startServer(env);
    try {
      const admin = await browser.newPage({ baseURL: server.url });
      const link = /http\S+setup\?token=\S+/.exec(server.output.stdout)[0];
      await admin.goto(link);
      await admin.getByLabel("Email").fill("ada@example.com");
      await admin.getByLabel("Password").fill(PASSWORD);
      await button(admin, "Create admin").click();
      await expect(admin.getByText("Every definition file loaded")).toBeVisible();

      await admin.getByRole("main").getByRole("link", { name: "Site settings" }).click();
      await admin.getByLabel("Site title").fill("The Quay");
      await save(admin);

      await admin.getByRole("link", { name: "Accounts" }).click();
      await button(admin, "Add account").click();
      await field(admin, "Email").fill("mo@example.com");
      await field(admin, "Password").fill(PASSWORD);
      await button(admin, "Add").click();
      await expect(admin.getByText("Added mo@example.com")).toBeVisible();

      const member = await browser.newPage({ baseURL: server.url });
      await member.goto(link);
      await expect(member.getByText("This link no longer works")).toBeVisible();
      await member.goto("/");
      await signIn(member, "mo@example.com");
      await expect(member).toHaveURL("/preferences");
      await field(member, "Theme").selectOption("Dark");
      await save(member);
      await expect(member.locator("body")).toHaveCSS("background-color", "rgb(20, 22, 27)");

      await server.stop("SIGKILL");
      server = await startServer({ ...env, PORT: new URL(server.url).port });
      expect(server.output.stdout).not.toContain("setup");

      await admin.goto("/registries/global");
      await expect(admin.getByLabel("Site title")).toHaveValue("The Quay");
      await expect(entry(admin, "general.title")).toContainText("Modified");
      await expect(admin.locator("body")).toHaveCSS("background-color", "rgb(255, 255, 255)");
      await member.reload();
      await expect(field(member, "Theme")).toHaveValue("dark");

      await button(member, "Sign out").click();
      await expect(member).toHaveURL("/sign-in");
      await member.goto("/preferences");
      await expect(button(member, "Sign in")).toBeVisible();
    } finally {
      await server.stop();
      rmSync(env.DIALBOARD_DATA_DIR, { recursive: true });
    }
  });
