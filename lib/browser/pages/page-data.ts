import type { Caller } from "../../shared/protocol/caller.ts";
import type { SiteInfo } from "../../shared/protocol/page-replies.ts";
import type { RegistrySummary } from "../../shared/protocol/replies.ts";
import type { Values } from "../../shared/protocol/values.ts";
import type { PageName } from "./page-table.ts";

/** With this request header, a prebuilt page answers with its data alone. */
export const DATA_HEADER = "x-dialboard-page-data";

/** The ids of the elements in a prebuilt page's HTML. */
export const ELEMENT_IDS = { root: "dialboard", data: "dialboard-data" };

export type PageContent =
  /** `state` is the query cache, as JSON text. */
  | { status: "ok"; name: PageName; props: object; state: string }
  | { status: "forbidden" | "not_found" | "signed_out" | "failed" }
  | { status: "malformed"; message: string };

/** All that the browser needs to draw a prebuilt page. */
export interface PageData {
  /** The name of the main script, which changes with each build. */
  build: string;
  basePath: string;
  site: SiteInfo;
  title: string;
  caller?: Caller | undefined;
  theme?: Values | undefined;
  /** The registries in the sidebar. Without this, the page has no sidebar. */
  registries?: RegistrySummary[] | undefined;
  content: PageContent;
}
