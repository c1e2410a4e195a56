import { HydrationBoundary } from "@tanstack/react-query";
import { createElement as h } from "react";
import { prerender } from "react-dom/static";
import { expect, test } from "vitest";
import { signInWatchOf } from "@/lib/browser/client/sign-in-watch.ts";
import { createApiClient } from "@/lib/browser/pages/api-client.ts";
import { loadPage } from "@/lib/browser/pages/load-page.ts";
import { PagePerson } from "@/lib/browser/pages/page-person.ts";
import { PAGES } from "@/lib/browser/pages/page-table.ts";
import { ORIGIN, openProject, succeeds } from "../../test/project.ts";
import { RegistryPage } from "../entries/registry-page.tsx";
import { HistoryPage } from "../history/history-page.tsx";
import { ImportExportPage } from "../import-export/import-export-page.tsx";
import { OverviewPage } from "../overview/overview-page.tsx";
import { SessionProvider } from "../shell/session-provider.tsx";
import { Shell } from "../shell/shell.tsx";
import { DialboardProvider } from "./dialboard-provider.tsx";

const BASE = "/admin/settings";

/** Renders a page of the table as a host without Next would, under a base path. */
async function render(project, { sentHeaders }, page, Component, params = {}) {
  const send = (path, init) => {
    expect(path.startsWith(`${BASE}/api/`), path).toBe(true);
    return project.server.fetch(
      new Request(ORIGIN + path.slice(BASE.length), { ...init, headers: sentHeaders }),
    );
  };
  const api = createApiClient(send, BASE);
  const router = {
    Link: (props) => h("a", props),
    usePathname: () => BASE + page.path,
    useSearchParams: () => new URLSearchParams(),
    useNavigation: () => ({}),
  };
  const { status, props, state } = await loadPage(page, api, params, {});
  expect(status).toBe("ok");
  const caller = await api.me();
  const registries = await api.registries();
  const person = new PagePerson(caller, signInWatchOf(BASE));
  const content = h(HydrationBoundary, { state: JSON.parse(state) }, h(Component, props));
  const shell = h(SessionProvider, { caller }, h(Shell, { caller, registries }, content));
  const { prelude } = await prerender(
    h(DialboardProvider, { api, person, site: await api.site(), router, basePath: BASE }, shell),
  );
  return new Response(prelude).text();
}

test("pages render without Next, and every address in them is under the provider's base path", async () => {
  const project = await openProject('site.entry("logo", { schema: field.file(), default: null });');
  const admin = await project.account("admin");
  const file = await succeeds(admin.post("/registries/global/files/logo?name=a.txt", "text"));
  await succeeds(admin.set("global", "logo", file));

  const pages = [
    await render(project, admin, PAGES.overview, OverviewPage),
    await render(project, admin, PAGES.history, HistoryPage),
    await render(project, admin, PAGES.importExport, ImportExportPage),
    await render(project, admin, PAGES.entry, RegistryPage, { registry: "global", key: "logo" }),
  ];
  const addresses = [...pages.join().matchAll(/(?:href|src)="(\/[^"&?]*)/g)].map(
    ([, address]) => address,
  );
  expect(addresses.filter((address) => !`${address}/`.startsWith(`${BASE}/`))).toEqual([]);
  for (const path of [
    "/tokens",
    "/registries/global/logo",

    "/api/v1/export",
    `/api/v1/files/${file.id}`,
  ])
    expect(addresses).toContain(BASE + path);
  expect(pages[1]).toMatch(/<a href="\/admin\/settings\/history" aria-current="page"/);
});
