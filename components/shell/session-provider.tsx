"use client";

import { QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { followAccount } from "@/lib/browser/pages/account-tabs.ts";
import { frameLanguage } from "@/lib/browser/pages/frame-language.ts";
import { createQueryClient } from "@/lib/browser/pages/query-client.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { isStaff } from "@/lib/shared/protocol/grants.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { LanguageProvider } from "../provider/language.tsx";
import { surviveTranslation } from "../provider/survive-translation.ts";
import { FollowLanguage } from "./follow-language.tsx";
import { FollowTheme } from "./follow-theme.tsx";
import { SessionEnded } from "./session-ended.tsx";

interface SessionProps {
  caller: Caller | undefined;
  /** The caller's theme preference, if the project declares one. */
  theme?: Values | undefined;
  children: ReactNode;
}

/** Provides the query cache and the language. Follows the theme, the session, and the account of other tabs. */
export function SessionProvider({ caller, theme, children }: SessionProps) {
  const { site, href } = useDialboard();
  const startPage = href("/");
  const language = useMemo(() => frameLanguage(site, caller), [site, caller]);
  const [ended, setEnded] = useState(false);
  const [client] = useState(() => createQueryClient(() => setEnded(true)));
  useEffect(() => surviveTranslation(document.body), []);
  const id = caller?.id;
  useEffect(() => (id === undefined ? undefined : followAccount(startPage, id)), [startPage, id]);
  return (
    <QueryClientProvider client={client}>
      <LanguageProvider language={language} keepsBrowserNumbers={caller && isStaff(caller)}>
        {children}
        {caller && theme && <FollowTheme owner={caller.id} initial={theme} />}
        {site.language?.followsPreference && <FollowLanguage />}
        {ended && <SessionEnded caller={caller} onClose={() => setEnded(false)} />}
      </LanguageProvider>
    </QueryClientProvider>
  );
}
