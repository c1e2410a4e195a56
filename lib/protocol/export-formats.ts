/** The formats of an export. */
export const FORMATS = ["json", "yaml"] as const;
export type Format = (typeof FORMATS)[number];

export function formatOfName(name: string): Format | undefined {
  if (/\.json$/i.test(name)) return "json";
  return /\.ya?ml$/i.test(name) ? "yaml" : undefined;
}
