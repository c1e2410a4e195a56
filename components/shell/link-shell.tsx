"use client";

import { ArrowLeft } from "lucide-react";
import type { ReactNode } from "react";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { EnvironmentBadge } from "../ui/environment.tsx";
import { LeaveGuard } from "../ui/leave-guard.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { useLiveUpdates } from "./use-live-updates.ts";
import { useSignOut } from "./use-sign-out.ts";

/** The layout for the visitor of a preference link: one page and a back button. */
export function LinkShell({ caller, children }: { caller: Caller; children: ReactNode }) {
  useLiveUpdates(caller.id);
  return (
    <LeaveGuard>
      <div className="flex min-h-dvh flex-col">
        <header className="border-b bg-side">
          <BackButton returnTo={caller.link?.returnTo} />
        </header>
        <main className="flex min-w-0 flex-1 flex-col">{children}</main>
      </div>
    </LeaveGuard>
  );
}

function BackButton({ returnTo }: { returnTo: string | undefined }) {
  const t = useTranslator();
  const { href } = useDialboard();
  const { signOut, error } = useSignOut(returnTo ?? href("/link-ended"));
  return (
    <div className="mx-auto flex min-h-13 max-w-272 flex-wrap items-center gap-3 px-4 md:px-8">
      <Button
        className="rtl:*:-scale-x-100"
        icon={returnTo ? ArrowLeft : undefined}
        disabled={!useHydrated()}
        onClick={signOut}
      >
        {returnTo ? t("nav.backTo", { host: new URL(returnTo).host }) : t("done")}
      </Button>
      <EnvironmentBadge />
      {error && (
        <p role="alert" className="text-danger text-sm">
          {describeError(error, t)}
        </p>
      )}
    </div>
  );
}
