import { hasCode } from "@/lib/errors/dialboard-error.ts";
import { messageOf } from "@/lib/errors/thrown.ts";
import { signInAddress } from "@/lib/pages/page-urls.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";

export function FormLoading() {
  return (
    <p role="status" className="py-3 text-muted">
      Loading…
    </p>
  );
}

interface FailedProps {
  error: unknown;
  signInUrl?: string | undefined;
  onRetry(): void;
}

export function FormFailed({ error, signInUrl, onRetry }: FailedProps) {
  if (hasCode(error, "unauthenticated")) {
    const address = signInUrl && signInAddress(signInUrl, location.pathname + location.search);
    return (
      <Notice tone="info" role="status">
        <p>
          {address ? (
            <a href={address} className="link underline">
              Sign in
            </a>
          ) : (
            "Sign in"
          )}{" "}
          to change these settings.
        </p>
      </Notice>
    );
  }
  if (hasCode(error, "forbidden"))
    return (
      <Notice tone="info" role="status">
        You don't have access to these settings.
      </Notice>
    );
  return (
    <Notice tone="danger" role="alert">
      <p>These settings could not be loaded. {messageOf(error)}</p>
      {!hasCode(error, "malformed") && (
        <Button small onClick={onRetry}>
          Try again
        </Button>
      )}
    </Notice>
  );
}
