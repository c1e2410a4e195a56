import { signInAddress } from "@/lib/browser/pages/page-urls.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import { hasCode } from "@/lib/shared/errors/dialboard-error.ts";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";

/** It has no words, since the reader's language is not known yet. */
export function FormLoading() {
  return (
    <div aria-busy="true" className="space-y-2.5 py-3">
      <div className="h-4 w-40 rounded-md bg-hover" />
      <div className="h-8 max-w-md rounded-md bg-hover" />
    </div>
  );
}

interface FailedProps {
  error: unknown;
  signInUrl?: string | undefined;
  onRetry(): void;
}

export function FormFailed({ error, signInUrl, onRetry }: FailedProps) {
  const t = useTranslator();
  if (hasCode(error, "unauthenticated")) {
    const address = signInUrl && signInAddress(signInUrl, location.pathname + location.search);
    const signIn = address ? (
      <a key="link" href={address} className="link underline">
        {t("signIn")}
      </a>
    ) : (
      t("signIn")
    );
    return (
      <Notice tone="info" role="status">
        <p>{t.parts("list.signInFirst", { signIn })}</p>
      </Notice>
    );
  }
  if (hasCode(error, "forbidden"))
    return (
      <Notice tone="info" role="status">
        {t("list.forbidden")}
      </Notice>
    );
  return (
    <Notice tone="danger" role="alert">
      <p>{t("list.failed", { reason: describeError(error, t) })}</p>
      {!hasCode(error, "malformed") && (
        <Button small onClick={onRetry}>
          {t("tryAgain")}
        </Button>
      )}
    </Notice>
  );
}
