import { join } from "node:path";
import { expect } from "@playwright/test";
import { ROOT } from "../../scripts/checkout.mjs";
import { freePort } from "../../scripts/postgres.mjs";
import { audit } from "../support/audit.ts";
import { button, entry, field, save } from "../support/board.ts";
import { declare } from "../support/deployment.ts";
import { test, visitorsOf } from "../support/host.ts";
import { signInAs, watchFaults } from "../support/mounted.ts";
import { PREFERENCES, storedFor } from "../support/preferences.ts";

const dependencies = {
  ...{ react: "^18.3.1", "react-dom": "^18.3.1", "@tanstack/react-query": "^5", bootstrap: "^5.3" },
  ...{
    "@types/react": "^18",
    "@rjsf/core": "^6",
    "@rjsf/utils": "^6",
    "@rjsf/mui": "^6",
    "@rjsf/validator-ajv8": "^6",
  },
  ...{
    "@mui/material": "^7",
    "@mui/icons-material": "^7",
    "@emotion/react": "^11",
    "@emotion/styled": "^11",
  },
};

const FILES = {
  "package.json": JSON.stringify({ dependencies }),
  ...declare(`${PREFERENCES}
    profile.entry("rating", { schema: z.int(), default: 2, title: "Rating", ui: { "ui:widget": "stars" } });`),
  "app.tsx": `import { StrictMode, useState } from "react";
    import { QueryClient, QueryClientProvider, useQueryClient } from "@tanstack/react-query";
    import { Templates, Widgets } from "@rjsf/mui";
    import type { WidgetProps } from "@rjsf/utils";
    import { createClient } from "dialboard/client";
    import { SettingsForm } from "dialboard/forms";
    import { useSetting } from "dialboard/react";

    const client = new QueryClient();
    function Stars({ value, onChange }: WidgetProps) {
      const cached = useQueryClient().getQueryCache().getAll().length;
      return <button type="button" data-cached={cached} onClick={() => onChange(String(value + 1))}>{value} stars</button>;
    }
    const settings = createClient({ url: "/admin/settings" });
    function Size() {
      return <p id="size">{useSetting(settings, "user:mail.size", { initialValue: 0 }).value}</p>;
    }
    function Profile() {
      const [mounts, setMounts] = useState(0);
      const [saved, setSaved] = useState<string[]>([]);
      return (
        <main className="container">
          <h1>Profile</h1>
          <Size key={mounts} />
          <button type="button" onClick={() => setMounts(mounts + 1)}>Mount again</button>
          <output>{saved.join()}</output>
          <div id="mui">
            <SettingsForm url="/admin/settings" registry="user" section="mail" widgets={Widgets} templates={Templates} />
          </div>
          <div id="plain" className="card card-body">
            <SettingsForm url="/admin/settings" registry="user" section="profile" widgets={{ stars: Stars }} onSaved={({ keys }) => setSaved(keys)} />
          </div>
        </main>
      );
    }
    export const app = <StrictMode><QueryClientProvider client={client}><Profile /></QueryClientProvider></StrictMode>;`,
  "browser.tsx": `import { hydrateRoot } from "react-dom/client";
    import "dialboard/forms.css";
    import "bootstrap/dist/css/bootstrap.css";
    import { app } from "./app";
    hydrateRoot(document.getElementById("root"), app);`,
  "server.tsx": `import { readFileSync } from "node:fs";
    import { createServer } from "node:http";
    import { renderToString } from "react-dom/server";
    import { createDialboard } from "dialboard/server";
    import "./lib/definitions/main";
    import { app } from "./app";

    const identify = ({ headers }) => headers.has("cookie") && { id: headers.get("cookie").at(-1), role: "member" };
    const { node } = createDialboard({ basePath: "/admin/settings", identify });
    createServer((req, res) => node(req, res, () => {
      if (req.url.startsWith("/browser.")) return res.end(readFileSync("out" + req.url));
      res.setHeader("content-security-policy", "script-src 'self'");
      res.end(\`<!doctype html><html lang="en"><meta charset="utf-8"><title>Profile</title><link rel="stylesheet" href="/browser.css">
        <div id="root">\${renderToString(app)}</div><script src="/browser.js"></script>\`);
    })).listen(process.env.PORT, "127.0.0.1");`,
};

test("React 18 renders the form on the server, beside Bootstrap, and with MUI's widgets", async ({
  createHost,
  page,
}) => {
  const host = createHost(FILES);
  await host.install();
  const esbuild = `${join(ROOT, "node_modules/.bin/esbuild")} --bundle --jsx=automatic --outdir=out`;
  await Promise.all([
    // React's development build, which reports a mismatch and whatever else it dislikes.
    host.run(`${esbuild} browser.tsx`),
    host.run(
      `${esbuild} server.tsx --platform=node --external:dialboard --external:zod --external:react --external:react-dom`,
    ),
    host.run(
      `${join(ROOT, "node_modules/.bin/tsc")} app.tsx --noEmit --strict --skipLibCheck --jsx react-jsx --module preserve`,
    ),
  ]);
  const port = await freePort();
  const server = host.start("node out/server.js", { PORT: String(port) });
  const { origin, ben } = await visitorsOf(port);
  const faults = watchFaults(page);
  await signInAs(page, origin, "2");
  expect(await (await page.goto(origin)).text()).toContain("dialboard-form");

  const [mui, plain] = [page.locator("#mui"), page.locator("#plain")];
  await expect(mui.locator("[data-entry]:has([class*=Mui])")).toHaveCount(5);
  await field(mui, "Weekly digest").uncheck();
  await mui.getByRole("combobox").click();
  await page.getByRole("option", { name: "plain" }).click();
  await field(mui, "offers").check();
  await field(mui, "Signature").fill("Yours,\nMe too");
  await field(mui, "Page size").fill("");
  await button(mui, "Save").click();
  await expect(field(mui, "Page size")).toBeFocused();
  await expect(entry(page, "mail.size").getByRole("alert")).toBeVisible();
  await field(mui, "Page size").fill("50");
  await save(mui);

  await button(plain, "2 stars").click();
  await expect(button(plain, "3 stars")).toHaveAttribute("data-cached", "0");
  await field(plain, "City").fill("Leiden");
  await page.getByRole("button", { name: /^Desk/ }).click();
  await page.getByRole("option", { name: "City desk" }).click();

  await expect(page.locator(".cm-editor").last()).toBeVisible();

  await audit(page, "Bootstrap and MUI");
  await save(plain);
  await expect(page.locator("output")).toContainText("profile.rating");

  expect(await storedFor(ben, "2")).toEqual({
    ...{
      "mail.digest": false,
      "mail.format": "plain",
      "mail.size": 50,
      "mail.topics": ["news", "offers"],
    },
    ...{ "mail.signature": "Yours,\r\nMe too", "profile.rating": 3, "profile.desk": "2" },
    "profile.address": { city: "Leiden", note: null },
  });
  await expect(page.locator("#size")).toHaveText("50");
  await signInAs(page, origin, "3");
  await button(page, "Mount again").click();
  await expect(page.locator("#size")).toHaveText("25");
  expect([faults, server.output()]).toEqual([[], ""]);
});
