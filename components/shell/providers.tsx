"use client";

import { QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { createQueryClient } from "@/lib/client/query-client.ts";
import { SignInForm } from "../accounts/sign-in-form.tsx";
import { Dialog } from "../ui/dialog.tsx";

/** Holds the query cache, and lets a person whose session has ended sign in without leaving. */
export function Providers({ email, children }: { email: string | undefined; children: ReactNode }) {
  const [ended, setEnded] = useState(false);
  const [client] = useState(() => createQueryClient(() => setEnded(true)));
  return (
    <QueryClientProvider client={client}>
      {children}
      {ended && (
        <Dialog title="Your session has ended" onClose={() => setEnded(false)}>
          <p className="text-muted">
            Nothing on this page is lost. Enter your password, then try again.
          </p>
          <SignInForm email={email} onDone={() => setEnded(false)} />
        </Dialog>
      )}
    </QueryClientProvider>
  );
}
