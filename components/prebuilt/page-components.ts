import type { ComponentType } from "react";
import type { PageDefinition } from "@/lib/pages/load-page.ts";
import type { PAGES, PageName } from "@/lib/pages/page-table.ts";

type PropsOfPage<Page> = Page extends PageDefinition<infer Props> ? Props : never;

/** Loads each page's component. The build reads this file, to list each page's scripts in its HTML. */
export const PAGE_COMPONENTS: {
  [Name in PageName]: () => Promise<ComponentType<PropsOfPage<(typeof PAGES)[Name]>>>;
} = {
  overview: async () => (await import("../overview/overview-page.tsx")).OverviewPage,
  problems: async () => (await import("../problems/problems-page.tsx")).ProblemsPage,
  registry: async () => (await import("../entries/registry-page.tsx")).RegistryPage,
  entry: async () => (await import("../entries/registry-page.tsx")).RegistryPage,
  inspector: async () => (await import("../inspector/inspector-page.tsx")).InspectorPage,
  discovery: async () => (await import("../inspector/discovery-page.tsx")).DiscoveryPage,
  importExport: async () =>
    (await import("../import-export/import-export-page.tsx")).ImportExportPage,
  accounts: async () => (await import("../accounts/accounts-page.tsx")).AccountsPage,
  tokens: async () => (await import("../accounts/tokens-page.tsx")).TokensPage,
  history: async () => (await import("../history/history-page.tsx")).HistoryPage,
  preferences: async () => (await import("../entries/preferences-page.tsx")).PreferencesPage,
  ownAccount: async () => (await import("../accounts/own-account-page.tsx")).OwnAccountPage,
  signIn: async () => (await import("../accounts/sign-in-page.tsx")).SignInPage,
  setup: async () => (await import("../accounts/setup-page.tsx")).SetupPage,
  linkEnded: async () => (await import("../accounts/link-ended-page.tsx")).LinkEndedPage,
};
