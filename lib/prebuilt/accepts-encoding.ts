export function acceptsEncoding({ headers }: Request, encoding: "br" | "gzip"): boolean {
  const offers = headers.get("accept-encoding")?.split(",") ?? [];
  return offers.some((offer) => {
    const [name = "", weight = "1"] = offer.split(/;\s*q=/);
    return name.trim() === encoding && Number(weight) > 0;
  });
}
