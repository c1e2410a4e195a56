"use client";

import { QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { frameLanguage } from "@/lib/browser/pages/frame-language.ts";
import type { PagePerson, Presence } from "@/lib/browser/pages/page-person.ts";
import { createQueryClient } from "@/lib/browser/pages/query-client.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { isStaff } from "@/lib/shared/protocol/grants.ts";
import type { Values } from "@/lib/shared/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { LanguageProvider, useTranslator } from "../provider/language.tsx";
import { surviveTranslation } from "../provider/survive-translation.ts";
import { guardCachedPage, hideDuring, usePresence } from "../provider/use-person.ts";
import { SignedOutLayout } from "../ui/signed-out-layout.tsx";
import { DrawnFor } from "./drawn-for.tsx";
import { FollowLanguage } from "./follow-language.tsx";
import { FollowTheme } from "./follow-theme.tsx";
import { SessionEnded } from "./session-ended.tsx";

interface SessionProps {
  caller: Caller | undefined;
  /** The caller's theme preference, if the project declares one. */
  theme?: Values | undefined;
  children: ReactNode;
}

/** Provides the query cache, the language and the theme. Shows the pages only to their person. */
export function SessionProvider({ caller, theme, children }: SessionProps) {
  const { site, person } = useDialboard();
  const language = useMemo(() => frameLanguage(site, caller), [site, caller]);
  const [client] = useState(createQueryClient);
  const presence = usePresence(person, client);
  useEffect(() => surviveTranslation(document.body), []);
  // A stranger's pages hold nothing to protect, and go on by themselves after a sign-in.
  useEffect(() => person.caller && guardPages(person), [person]);
  useReloadWhenOver(presence);
  return (
    <QueryClientProvider client={client}>
      <LanguageProvider language={language} keepsBrowserNumbers={caller && isStaff(caller)}>
        <DrawnFor caller={caller}>
          {presence === "here" && (
            <>
              {children}
              {caller && theme && <FollowTheme owner={caller.id} initial={theme} />}
              {site.language?.followsPreference && <FollowLanguage />}
            </>
          )}
          {presence === "away" && <AwayPage />}
        </DrawnFor>
      </LanguageProvider>
    </QueryClientProvider>
  );
}

function AwayPage() {
  const t = useTranslator();
  return (
    <SignedOutLayout title={t("page.signedOut")}>
      <SessionEnded />
    </SignedOutLayout>
  );
}

/** Follows who is signed in, and checks before Back shows anything. Returns a function that stops. */
function guardPages(person: PagePerson): () => void {
  function onBack() {
    // A link within the page also sends this event, but its entry has no state.
    const main = history.state && document.querySelector("main");
    if (main) hideDuring(main, person.check());
  }
  addEventListener("popstate", onBack);
  const stopFollowing = person.follow();
  const stopGuarding = guardCachedPage(person, document.body);
  return () => {
    removeEventListener("popstate", onBack);
    stopFollowing();
    stopGuarding();
  };
}

/**
 * A new document leaves nothing in memory, not even the router's kept visits. The editors are gone
 * by now, so their drafts are backed up, and the browser has nothing to ask about.
 */
function useReloadWhenOver(presence: Presence): void {
  useEffect(() => {
    const reload = () => location.reload();
    if (presence === "outdated") reload();
    if (presence !== "outdated" && presence !== "left") return;
    // Back may bring this emptied document out of the back/forward cache.
    addEventListener("pageshow", reload);
    return () => removeEventListener("pageshow", reload);
  }, [presence]);
}
