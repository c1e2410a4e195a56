import { nulInUrlError } from "../../api/read-request.ts";
import type { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { requestError } from "../../shared/errors/request-errors.ts";

export function percentEncodingError(path: string): DialboardError | undefined {
  try {
    if (path.includes("%")) decodeURIComponent(path);
  } catch {
    return requestError("broken_percent_encoding");
  }
}

/** What is wrong with a request for a page, whichever page that is. */
export function pageRequestError(method: string, url: string): DialboardError | undefined {
  if (method !== "GET" && method !== "HEAD") return requestError("wrong_page_method");
  return percentEncodingError(url.replace(/\?.*/s, "")) ?? nulInUrlError(url);
}
