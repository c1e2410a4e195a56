import type { ReactNode } from "react";
import { serverApi } from "@/app/_next/server-api.ts";
import { LinkShell } from "@/components/shell/link-shell.tsx";
import { Shell } from "@/components/shell/shell.tsx";
import { loadCaller } from "@/lib/pages/load-page.ts";
import { PAGES } from "@/lib/pages/page-table.ts";

export default async function BoardLayout({ children }: { children: ReactNode }) {
  const caller = await loadCaller(serverApi);
  // The page does the redirect to sign-in, because only the page knows the URL to return to.
  if (!caller) return children;
  if (caller.link) return <LinkShell caller={caller}>{children}</LinkShell>;
  const registries = PAGES.registry.isOpenTo(caller) ? await serverApi.registries() : [];
  return (
    <Shell caller={caller} registries={registries}>
      {children}
    </Shell>
  );
}
