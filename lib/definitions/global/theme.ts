import { field, globalSettings } from "dialboard";
import { z } from "zod";

const theme = globalSettings.section("theme", { title: "Theme" });

export const accentColor = theme.entry("accent", {
  schema: field.color(),
  default: "#0b6e8a",
  title: "Accent colour",
  description: "For links and buttons on the public site.",
  tags: ["color", "branding"],
});

export const logo = theme.entry("logo", {
  schema: field.image({ maxBytes: 1024 * 1024 }),
  default: null,
  description: "Replaces the title in the masthead.",
  tags: ["branding"],
});

export const frontPageLayout = theme.entry("layout", {
  schema: field.choice({ grid: "Grid", list: "List", magazine: "Magazine" }),
  default: "magazine",
  title: "Front page layout",
  ui: { "ui:widget": "radio" },
});

export const typography = theme.entry("typography", {
  schema: z.object({
    body: z.object({
      family: field.choice({ serif: "Serif", sans: "Sans serif" }),
      size: z.int().min(14).max(24).describe("In pixels."),
      line_height: z.number().min(1).max(2).multipleOf(0.05),
    }),
    drop_caps: z.boolean().optional(),
  }),
  default: { body: { family: "serif", size: 18, line_height: 1.55 } },
  ui: { body: { size: { "ui:widget": "range" } } },
  tags: ["font"],
});
