import { randomBytes } from "node:crypto";
import type { ServerResponse } from "node:http";
import { API_HEADERS } from "../api/api-headers.ts";

/**
 * Next's own inline scripts carry the nonce, and no other runs. React and CodeMirror set inline
 * styles.
 */
export function policyForPage(): string {
  return [
    "default-src 'self'",
    `script-src 'self' 'nonce-${randomBytes(16).toString("base64")}' `,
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
  for (const [name, value] of Object.entries(API_HEADERS)) response.setHeader(name, value);
  if (origin.startsWith("https:"))
    response.setHeader("strict-transport-security", "max-age=31536000");
  if (pagePolicy === undefined) return;
  response.setHeader("content-security-policy", pagePolicy);
  response.setHeader("x-frame-options", "DENY");
  response.setHeader("referrer-policy", "same-origin");
  response.setHeader("permissions-policy", "camera=(), geolocation=(), microphone=()");
}
