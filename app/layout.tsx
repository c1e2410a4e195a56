import type { Metadata } from "next";
import type { ReactNode } from "react";
import { FollowTheme } from "@/components/shell/follow-theme.tsx";
import { Providers } from "@/components/shell/providers.tsx";
import { PREFERENCES, THEME_KEY, themeOf } from "@/lib/protocol/values.ts";
import { currentCaller, serverApi } from "./_server/api.ts";
import "./globals.css";

export const dynamic = "force-dynamic";

export const metadata: Metadata = {
  title: { default: "Dialboard", template: "%s · Dialboard" },
  robots: { index: false },
};

export default async function RootLayout({ children }: { children: ReactNode }) {
  // A failure here has no page to show in. The layouts below meet it again, and show it.
  const caller = await currentCaller().catch(() => undefined);
  const layer = { registry: PREFERENCES, owner: caller?.id };
  const chosen = caller && (await serverApi.value(layer, THEME_KEY).catch(() => undefined));
  return (
    <html lang="en" data-theme={themeOf(chosen)}>
      <body>
        <Providers caller={caller}>
          {children}
          {chosen && <FollowTheme owner={caller.id} initial={chosen} />}
        </Providers>
      </body>
    </html>
  );
}
