import type { ReactNode } from "react";
import { useTranslator } from "../provider/language.tsx";
import { Link } from "../provider/link.tsx";

/** A page with only a title, a message and a link to the start page. */
export function MessagePage({ title, children }: { title: string; children: ReactNode }) {
  const t = useTranslator();
  return (
    <div className="mx-auto max-w-md space-y-3 px-5 py-24 text-center">
      <h1 className="font-semibold text-xl tracking-tight">{title}</h1>
      <p className="wrap-anywhere text-muted">{children}</p>
      <Link reload to="/" className="link inline-block py-1">
        {t("nav.startPage")}
      </Link>
    </div>
  );
}
