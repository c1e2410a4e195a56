import { forbidden, notFound, redirect } from "next/navigation";
import type { ComponentType } from "react";
import { DrawnFor } from "@/components/shell/drawn-for.tsx";
import { WrongAddressPage } from "@/components/shell/error-pages.tsx";
import { Hydrate } from "@/components/shell/hydrate.tsx";
import type { PageDefinition, PathParams } from "@/lib/browser/pages/load-page.ts";
import { loadCaller, loadPage, loadPageTitle } from "@/lib/browser/pages/load-page.ts";
import type { QueryParams } from "@/lib/browser/pages/page-urls.ts";
import { serverApi } from "./server-api.ts";

interface NextPageProps {
  params: Promise<PathParams>;
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** Next passes path segments without decoding them, and a code entry's key may be any text. */
async function paramsOf({ params }: NextPageProps): Promise<PathParams> {
  const { registry, key } = await params;
  try {
    return { registry, key: key && decodeURIComponent(key) };
  } catch {
    return { registry, key };
  }
}

async function queryOf({ searchParams }: NextPageProps): Promise<QueryParams> {
  const pairs = Object.entries(await searchParams);
  return Object.fromEntries(pairs.map(([name, value]) => [name, [value].flat()[0]]));
}

/** Builds a Next page from a row of the page table and the component that renders it. */
export function nextPage<Props extends object>(
  page: PageDefinition<Props>,
  Component: ComponentType<NoInfer<Props>>,
) {
  return {
    generateMetadata: async (props: NextPageProps) => ({
      title: await loadPageTitle(page, await serverApi(), await paramsOf(props)),
    }),

    async Page(props: NextPageProps) {
      const result = await loadPage(
        page,
        await serverApi(),
        await paramsOf(props),
        await queryOf(props),
      );
      switch (result.status) {
        case "ok":
          return (
            <DrawnFor caller={await loadCaller(await serverApi())}>
              <Hydrate state={result.state}>
                <Component {...result.props} />
              </Hydrate>
            </DrawnFor>
          );
        case "redirect":
          return redirect(result.to);
        case "forbidden":
          return forbidden();
        case "not_found":
          return notFound();
        case "malformed":
          return <WrongAddressPage reason={result.message} />;
      }
    },
  };
}
