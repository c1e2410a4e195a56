"use client";

import type { ReactNode } from "react";
import { directionOf } from "@/lib/shared/messages/language-tags.ts";
import { ENGLISH } from "@/lib/shared/messages/translator.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { LanguageProvider } from "../provider/language.tsx";

/** For a page whose language may differ from the navigation's: the reader's own, or else English. */
export function InLanguage({ own, children }: { own: boolean; children: ReactNode }) {
  const { site } = useDialboard();
  const language = (own && site.language) || ENGLISH;
  return (
    <div lang={language.name} dir={directionOf(language.name)} className="contents">
      <LanguageProvider language={language}>{children}</LanguageProvider>
    </div>
  );
}
