"use client";

import { QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { followAccount } from "@/lib/pages/account-tabs.ts";
import { createQueryClient } from "@/lib/pages/query-client.ts";
import type { Caller } from "@/lib/protocol/replies.ts";
import { SessionEnded } from "./session-ended.tsx";

/** Provides the query cache. Detects an ended session, and an account change in another tab. */
export function SessionProvider({
  caller,
  children,
}: {
  caller: Caller | undefined;
  children: ReactNode;
}) {
  const [ended, setEnded] = useState(false);
  const [client] = useState(() => createQueryClient(() => setEnded(true)));
  const id = caller?.id;
  useEffect(() => (id === undefined ? undefined : followAccount(id)), [id]);
  return (
    <QueryClientProvider client={client}>
      {children}
      {ended && <SessionEnded caller={caller} onClose={() => setEnded(false)} />}
    </QueryClientProvider>
  );
}
