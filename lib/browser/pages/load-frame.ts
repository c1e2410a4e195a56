// What is loaded for the parts that all pages share.

import type { Caller } from "../../shared/protocol/caller.ts";
import { manages } from "../../shared/protocol/grants.ts";
import type { RegistrySummary } from "../../shared/protocol/replies.ts";
import { PREFERENCES, THEME_KEY, type Values } from "../../shared/protocol/values.ts";
import type { ApiClient } from "./api-client.ts";
import { PAGES } from "./page-table.ts";

/** The visitor's theme preference, if the project declares one. */
export async function loadTheme(
  api: ApiClient,
  caller: Caller | undefined,
): Promise<Values | undefined> {
  const layer = { registry: PREFERENCES, owner: caller?.id };
  return caller && api.values(layer, THEME_KEY).catch(() => undefined);
}

export async function loadSidebarRegistries(
  api: ApiClient,
  caller: Caller | undefined,
): Promise<RegistrySummary[]> {
  if (!caller || !PAGES.registry.isOpenTo(caller)) return [];
  return (await api.registries()).filter(({ name }) => manages(caller, name));
}
