import { type NextRequest, NextResponse } from "next/server";
import { pageHeaders } from "./lib/browser/pages/page-headers.ts";

/** Gives the pages of a plain `next start` their policy. Next takes its nonce from the request. */
export function proxy(request: NextRequest): NextResponse {
  const security = pageHeaders(process.env.DIALBOARD_LOGO, btoa(crypto.randomUUID()));
  const headers = new Headers({ ...Object.fromEntries(request.headers), ...security });
  return NextResponse.next({ request: { headers }, headers: security });
}

export const config = {
  matcher: [
    {
      source: "/((?!api/|ofrep/|assets/|_next/|element.js|icon.svg).*)",
      // `npm start` has set the policy already.
      missing: [{ type: "header", key: "content-security-policy" }],
    },
  ],
};
