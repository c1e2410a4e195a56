import { dehydrate, type QueryClient } from "@tanstack/react-query";
import { forbidden, notFound, redirect } from "next/navigation";
import type { ReactNode } from "react";
import { Hydrate } from "@/components/shell/hydrate.tsx";
import { MessagePage } from "@/components/ui/message-page.tsx";
import { hasCode } from "@/lib/errors/dialboard-error.ts";
import { withQuery } from "@/lib/pages/page-urls.ts";
import { createQueryClient } from "@/lib/pages/query-client.ts";
import type { Caller } from "@/lib/protocol/replies.ts";
import { currentCaller } from "./api.ts";

export type SearchParams = Promise<Record<string, string | string[] | undefined>>;

export async function firstParams(searchParams: SearchParams) {
  const pairs = Object.entries(await searchParams);
  return Object.fromEntries(pairs.map(([name, value]) => [name, [value].flat()[0]]));
}

/**
 * Renders a page for whoever is signed in. What `render` fetches into the query client reaches the
 * browser with the page, and the API's refusals become the matching error pages.
 */
export async function signedInPage(
  address: string,
  render: (caller: Caller, queries: QueryClient) => Promise<ReactNode>,
): Promise<ReactNode> {
  const caller = await currentCaller();
  if (!caller) redirect(withQuery("/sign-in", { next: address === "/" ? undefined : address }));
  if (caller.link && !address.startsWith("/preferences")) redirect("/preferences");
  const queries = createQueryClient();
  try {
    const content = await render(caller, queries);
    return <Hydrate state={JSON.stringify(dehydrate(queries))}>{content}</Hydrate>;
  } catch (error) {
    if (hasCode(error, "forbidden")) forbidden();
    if (hasCode(error, "not_found")) notFound();
    if (hasCode(error, "malformed"))
      return <MessagePage title="This address is wrong">{error.message}</MessagePage>;
    throw error;
  }
}
