import type { ComponentType } from "react";
import type { PageDefinition } from "@/lib/browser/pages/load-page.ts";
import type { PAGES, PageName } from "@/lib/browser/pages/page-table.ts";
import { AccountsPage } from "../accounts/accounts-page.tsx";
import { LinkEndedPage } from "../accounts/link-ended-page.tsx";
import { OwnAccountPage } from "../accounts/own-account-page.tsx";
import { SetupPage } from "../accounts/setup-page.tsx";
import { SignInPage } from "../accounts/sign-in-page.tsx";
import { TokensPage } from "../accounts/tokens-page.tsx";
import { HistoryPage } from "../history/history-page.tsx";
import { ImportExportPage } from "../import-export/import-export-page.tsx";
import { DiscoveryPage } from "../inspector/discovery-page.tsx";
import { InspectorPage } from "../inspector/inspector-page.tsx";
import { OverviewPage } from "../overview/overview-page.tsx";
import { ProblemsPage } from "../problems/problems-page.tsx";
import { ProposalsPage } from "../proposals/proposals-page.tsx";
import { LinkRefusedPage } from "../shell/error-pages.tsx";
import { WebhooksPage } from "../webhooks/webhooks-page.tsx";

type ComponentOf<Page> = Page extends PageDefinition<infer Props> ? ComponentType<Props> : never;
type PageLoader<Page> = () => ComponentOf<Page> | Promise<ComponentOf<Page>>;

/**
 * Each page's component. Only the editor is large enough to be worth a request of its own. The build
 * reads this file, to list the scripts of each page in its HTML.
 */
export const PAGE_COMPONENTS: {
  [Name in PageName]: PageLoader<(typeof PAGES)[Name]>;
} = {
  overview: () => OverviewPage,
  problems: () => ProblemsPage,
  registry: async () => (await import("./editor-pages.ts")).RegistryPage,
  entry: async () => (await import("./editor-pages.ts")).RegistryPage,
  inspector: () => InspectorPage,
  discovery: () => DiscoveryPage,
  importExport: () => ImportExportPage,
  accounts: () => AccountsPage,
  tokens: () => TokensPage,
  history: () => HistoryPage,
  webhooks: () => WebhooksPage,
  proposals: () => ProposalsPage,
  preferences: async () => (await import("./editor-pages.ts")).PreferencesPage,
  ownAccount: () => OwnAccountPage,
  linkRefused: () => LinkRefusedPage,
  signIn: () => SignInPage,
  setup: () => SetupPage,
  linkEnded: () => LinkEndedPage,
};
