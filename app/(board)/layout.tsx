import type { ReactNode } from "react";
import { LinkShell } from "@/components/shell/link-shell.tsx";
import { Shell } from "@/components/shell/shell.tsx";
import { hasRole } from "@/lib/protocol/roles.ts";
import { currentCaller, visibleRegistries } from "../_server/api.ts";

export default async function BoardLayout({ children }: { children: ReactNode }) {
  const caller = await currentCaller();
  // Each page sends its visitor to sign in, because only it knows the address to come back to.
  if (!caller) return children;
  if (caller.link) return <LinkShell caller={caller}>{children}</LinkShell>;
  const registries = hasRole(caller, "viewer") ? await visibleRegistries() : [];
  return (
    <Shell caller={caller} registries={registries}>
      {children}
    </Shell>
  );
}
