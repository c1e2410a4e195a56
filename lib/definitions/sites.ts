import { defineSettings, field } from "dialboard";
import { z } from "zod";

export const siteSettings = defineSettings("site", {
  title: "Regional sites",
  description: "Each regional site can differ from the others.",
  owner: "site",
  owners: { coast: "The Coast", islands: "The Islands", river: "Upriver" },
});

export const domain = siteSettings.entry("domain", {
  schema: z.hostname(),
  default: (site) => (site ? `${site}.harbour.example` : "harbour.example"),
  description: "By default, the site's id in front of the main domain.",
});

export const contact = siteSettings.entry("contact", {
  schema: field.email(),
  default: "desk@harbour.example",
  title: "News desk",
  description: "Where tips from readers go.",
});

export const paywall = siteSettings.entry("paywall", {
  schema: z.object({
    enabled: z.boolean(),
    free_articles: z.int().min(0).describe("For each reader, each month."),
    open_paths: field.list(z.string().startsWith("/").meta({ title: "Path" })),
  }),
  default: { enabled: true, free_articles: 5, open_paths: ["/weather", "/tides"] },
});

export const mapCentre = siteSettings.entry("map_centre", {
  schema: z.tuple([
    z.number().min(-90).max(90).meta({ title: "Latitude" }),
    z.number().min(-180).max(180).meta({ title: "Longitude" }),
  ]),
  default: [53.55, 9.97],
  description: "Where the map of local stories opens.",
});
