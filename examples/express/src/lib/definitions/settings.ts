import { globalSettings, userPreferences, z } from "dialboard";

const general = globalSettings.section("general", { title: "General" });

export const siteTitle = general.entry("title", {
  schema: z.string().min(1),
  default: "My site",
  title: "Site title",
  description: "Shown in the browser tab.",
});

export const pageSize = userPreferences.entry("page_size", {
  schema: z.int().min(10).max(100),
  default: 25,
  description: "How many rows a list shows.",
});
