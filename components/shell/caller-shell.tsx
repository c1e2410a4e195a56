import type { ReactNode } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { LinkShell } from "./link-shell.tsx";
import { Shell } from "./shell.tsx";

interface CallerShellProps {
  caller: Caller;
  registries: RegistrySummary[];
  children: ReactNode;
}

/** The layout around a signed-in person's pages. */
export function CallerShell(props: CallerShellProps) {
  return props.caller.link ? <LinkShell {...props} /> : <Shell {...props} />;
}
