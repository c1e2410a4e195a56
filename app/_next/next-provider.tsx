"use client";

import NextLink from "next/link";
import { usePathname, useRouter, useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import type { Router } from "@/components/provider/dialboard-provider.tsx";
import { DialboardProvider } from "@/components/provider/dialboard-provider.tsx";
import { useApi } from "@/components/provider/use-api.ts";
import { usePerson } from "@/components/provider/use-person.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { SiteInfo } from "@/lib/shared/protocol/page-replies.ts";

const router: Router = {
  // Every page is rendered per request, so prefetching would only add server load.
  Link: (props) => <NextLink prefetch={false} {...props} />,
  usePathname,
  useSearchParams,
  useNavigation: useRouter,
  // Next's router picks up calls to the History API by itself.
  setUrl: (href, how) => history[how](null, "", href),
};

interface NextProviderProps {
  site: SiteInfo;
  caller: Caller | undefined;
  children: ReactNode;
}

/** Connects the components to Next's router, and to the API on this origin. */
export function NextProvider({ site, caller, children }: NextProviderProps) {
  const person = usePerson(caller);
  const api = useApi(person, site);
  return (
    <DialboardProvider api={api} person={person} site={site} router={router}>
      {children}
    </DialboardProvider>
  );
}
