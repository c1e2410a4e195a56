import { randomBytes } from "node:crypto";
import type { ServerResponse } from "node:http";

const POLICY_FOR_DATA = "default-src 'none'; frame-ancestors 'none'";

/**
 * Next's own inline scripts carry the nonce, and no other runs. Ajv compiles each schema into a
 * function, which needs 'unsafe-eval', and React and CodeMirror set inline styles.
 */
export function policyForPage(): string {
  return [
    "default-src 'self'",
    `script-src 'self' 'nonce-${randomBytes(16).toString("base64")}' 'unsafe-eval'`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; ");
}

export function setSecurityHeaders(
  response: ServerResponse,
  origin: string,
  pagePolicy: string | undefined,
): void {
  response.setHeader("content-security-policy", pagePolicy ?? POLICY_FOR_DATA);
  response.setHeader("x-content-type-options", "nosniff");
  if (origin.startsWith("https:"))
    response.setHeader("strict-transport-security", "max-age=31536000");
  if (pagePolicy === undefined) return;
  response.setHeader("x-frame-options", "DENY");
  response.setHeader("referrer-policy", "same-origin");
  response.setHeader("permissions-policy", "camera=(), geolocation=(), microphone=()");
}
