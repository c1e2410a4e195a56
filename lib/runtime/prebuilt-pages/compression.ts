export interface Compression {
  /**
   * True only where the reply goes straight to Node's response. A framework may take the body of a
   * Fetch response to be plain: Next drops its Content-Encoding, and compresses it again.
   */
  mayCompress: boolean;
}

export function acceptsEncoding({ headers }: Request, encoding: "br" | "gzip"): boolean {
  const offers = headers.get("accept-encoding")?.split(",") ?? [];
  return offers.some((offer) => {
    const [name = "", weight = "1"] = offer.split(/;\s*q=/);
    return name.trim() === encoding && Number(weight) > 0;
  });
}
