import type { ReactNode } from "react";
import { Brand } from "./brand.tsx";

/** The layout of the pages for unauthenticated visitors. */
export function SignedOutLayout({ title, children }: { title: string; children: ReactNode }) {
  return (
    <main className="flex min-h-dvh flex-col items-center gap-6 bg-side px-4 pt-[14vh] pb-8">
      <Brand />
      <div className="w-full max-w-sm space-y-4 rounded-xl border bg-page p-6 shadow-sm">
        <h1 className="font-semibold text-lg">{title}</h1>
        {children}
      </div>
    </main>
  );
}
