"use client";

import { createContext, type ReactNode, useContext, useMemo } from "react";
import { createTranslator, english, type PageLanguage } from "@/lib/shared/messages/translator.ts";

const TranslatorContext = createContext(english);
const NumberLocaleContext = createContext<string | undefined>(undefined);

export const useTranslator = () => useContext(TranslatorContext);

/** The locale in which numbers are typed, unless it is the browser's. It need not have messages. */
export const useNumberLocale = () => useContext(NumberLocaleContext);

interface LanguageProps {
  language: PageLanguage;
  /** For operators' pages, on which numbers are typed as the browser's language has them. */
  keepsBrowserNumbers?: boolean;
  children: ReactNode;
}

export function LanguageProvider({ language, keepsBrowserNumbers, children }: LanguageProps) {
  const t = useMemo(() => createTranslator(language), [language]);
  return (
    <TranslatorContext.Provider value={t}>
      <NumberLocaleContext.Provider value={keepsBrowserNumbers ? undefined : language.wanted[0]}>
        {children}
      </NumberLocaleContext.Provider>
    </TranslatorContext.Provider>
  );
}
