"use client";

import { useMutation } from "@tanstack/react-query";
import { ArrowLeft } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "@/lib/client/api-client.ts";
import type { Caller } from "@/lib/model/roles.ts";
import { Button } from "../ui/button.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { LeaveGuard, useLeaveGuard } from "./leave-guard.tsx";
import { useLive } from "./use-live.ts";

/** The frame for the visitor of a preference link, who has one page and a way back. */
export function LinkShell({ caller, children }: { caller: Caller; children: ReactNode }) {
  useLive(caller.id);
  return (
    <LeaveGuard>
      <div className="flex min-h-dvh flex-col">
        <header className="border-b bg-side">
          <WayBack returnTo={caller.link?.returnTo} />
        </header>
        <main className="flex min-w-0 flex-1 flex-col">{children}</main>
      </div>
    </LeaveGuard>
  );
}

function WayBack({ returnTo }: { returnTo: string | undefined }) {
  const { leave } = useLeaveGuard();
  const end = useMutation({
    mutationFn: api.signOut,
    onSuccess: () => location.assign(returnTo ?? "/link-ended"),
  });
  return (
    <div className="mx-auto flex min-h-13 max-w-272 flex-wrap items-center gap-3 px-4 md:px-8">
      <Button
        icon={returnTo ? ArrowLeft : undefined}
        disabled={!useHydrated()}
        onClick={() => leave(end.mutate)}
      >
        {returnTo ? `Back to ${new URL(returnTo).host}` : "Done"}
      </Button>
      {end.error && (
        <p role="alert" className="text-danger text-sm">
          {end.error.message}
        </p>
      )}
    </div>
  );
}
