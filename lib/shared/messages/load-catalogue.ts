// For the server. A page gets its one language as data.
import type { Catalogue } from "./catalogues/en.ts";

export const CATALOGUES: Record<string, () => Promise<{ messages: Partial<Catalogue> }>> = {
  en: async () => ({ messages: {} }),
  de: () => import("./catalogues/de.ts"),
  fr: () => import("./catalogues/fr.ts"),
  es: () => import("./catalogues/es.ts"),
  ja: () => import("./catalogues/ja.ts"),
  ar: () => import("./catalogues/ar.ts"),
};
