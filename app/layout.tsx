import type { Metadata } from "next";
import type { ReactNode } from "react";
import { NextProvider } from "@/app/_next/next-provider.tsx";
import { serverApi } from "@/app/_next/server-api.ts";
import { SessionProvider } from "@/components/shell/session-provider.tsx";
import { accentVariables } from "@/lib/browser/pages/accent-colors.ts";
import { frameLanguage } from "@/lib/browser/pages/frame-language.ts";
import { loadTheme } from "@/lib/browser/pages/load-frame.ts";
import { loadCaller } from "@/lib/browser/pages/load-page.ts";
import { directionOf } from "@/lib/shared/messages/language-tags.ts";
import { DEFAULT_SITE } from "@/lib/shared/protocol/page-replies.ts";
import { themeOf } from "@/lib/shared/protocol/values.ts";

import "@/components/styles/pages.css";
// React waits for the error page before it hydrates any page. This way it needs no late request.
import "./error.tsx";

export const dynamic = "force-dynamic";

// The root layout can't show an error page. Nested layouts hit the same error, and show it.
const loadSite = async () => (await serverApi()).site().catch(() => DEFAULT_SITE);

export async function generateMetadata(): Promise<Metadata> {
  const { title, logo = "/icon.svg" } = await loadSite();
  return {
    title: { default: title, template: `%s · ${title}` },
    icons: logo,
    robots: { index: false },
  };
}

export default async function RootLayout({ children }: { children: ReactNode }) {
  const [site, caller] = await Promise.all([
    loadSite(),
    loadCaller(await serverApi()).catch(() => undefined),
  ]);
  const language = frameLanguage(site, caller).name;
  const theme = await loadTheme(await serverApi(), caller);
  return (
    <html
      lang={language}
      dir={directionOf(language)}
      data-theme={themeOf(theme)}
      style={accentVariables(site.accent)}
    >
      <body>
        <NextProvider site={site} caller={caller}>
          <SessionProvider caller={caller} theme={theme}>
            {children}
          </SessionProvider>
        </NextProvider>
      </body>
    </html>
  );
}
