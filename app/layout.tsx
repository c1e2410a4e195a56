import type { Metadata } from "next";
import type { ReactNode } from "react";
import { NextProvider } from "@/app/_next/next-provider.tsx";
import { serverApi } from "@/app/_next/server-api.ts";
import { FollowTheme } from "@/components/shell/follow-theme.tsx";
import { SessionProvider } from "@/components/shell/session-provider.tsx";
import { loadCaller } from "@/lib/pages/load-page.ts";

import { PREFERENCES, THEME_KEY, themeOf } from "@/lib/protocol/values.ts";

import "./globals.css";

export const dynamic = "force-dynamic";

export const metadata: Metadata = {
  title: { default: "Dialboard", template: "%s · Dialboard" },
  robots: { index: false },
};

export default async function RootLayout({ children }: { children: ReactNode }) {
  // The root layout can't show an error page. Nested layouts hit the same error, and show it.
  const caller = await loadCaller(serverApi).catch(() => undefined);
  const layer = { registry: PREFERENCES, owner: caller?.id };
  const chosen = caller && (await serverApi.values(layer, THEME_KEY).catch(() => undefined));
  return (
    <html lang="en" data-theme={themeOf(chosen)}>
      <body>
        <NextProvider>
          <SessionProvider caller={caller}>
            {children}
            {chosen && <FollowTheme owner={caller.id} initial={chosen} />}
          </SessionProvider>
        </NextProvider>
      </body>
    </html>
  );
}
