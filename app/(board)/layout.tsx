import type { ReactNode } from "react";
import { serverApi } from "@/app/_next/server-api.ts";
import { CallerShell } from "@/components/shell/caller-shell.tsx";
import { DrawnFor } from "@/components/shell/drawn-for.tsx";
import { loadSidebarRegistries } from "@/lib/browser/pages/load-frame.ts";
import { loadCaller } from "@/lib/browser/pages/load-page.ts";

export default async function BoardLayout({ children }: { children: ReactNode }) {
  const caller = await loadCaller(await serverApi());
  // The page does the redirect to sign-in, because only the page knows the URL to return to.
  if (!caller) return children;
  return (
    <DrawnFor caller={caller}>
      <CallerShell
        caller={caller}
        registries={await loadSidebarRegistries(await serverApi(), caller)}
      >
        {children}
      </CallerShell>
    </DrawnFor>
  );
}
