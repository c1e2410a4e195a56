/**
 * The security headers of a page. Next's own inline scripts carry the `nonce`, and no other runs.
 * React and CodeMirror set inline styles.
 */
export function pageHeaders(logo: string | undefined, nonce?: string): Record<string, string> {
  const logoOrigin = /^https?:\/\/[\w.:-]+/.exec(logo ?? "")?.[0];
  const policy = [
    ["default-src 'self'"],
    ["script-src 'self'", nonce && `'nonce-${nonce}'`],
    ["style-src 'self' 'unsafe-inline'"],
    ["img-src 'self' data: blob:", logoOrigin],
    ["object-src 'none'"],
    ["base-uri 'none'"],
    ["form-action 'self'"],
    ["frame-ancestors 'none'"],
  ];
  return {
    "content-security-policy": policy.map((parts) => parts.filter(Boolean).join(" ")).join("; "),
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "referrer-policy": "same-origin",
    "permissions-policy": "camera=(), geolocation=(), microphone=()",
  };
}
