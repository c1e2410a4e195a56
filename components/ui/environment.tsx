"use client";

import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";

/** The label that tells installations apart, such as "Production", if there is one. */
export function EnvironmentBadge() {
  const t = useTranslator();
  const { environment } = useDialboard().site;
  return (
    environment && (
      <span
        title={t("environment")}
        className="inline-block max-w-full shrink-0 truncate rounded bg-warn px-1.5 py-px align-middle font-semibold text-page text-xs"
      >
        {environment}
      </span>
    )
  );
}

/** Says where the changes under review will apply. */
export function EnvironmentNote() {
  const t = useTranslator();
  return (
    useDialboard().site.environment && (
      <p className="pt-2 text-muted text-sm">
        {t.parts("appliesTo", { environment: <EnvironmentBadge key="badge" /> })}
      </p>
    )
  );
}
