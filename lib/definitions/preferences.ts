import { field, userPreferences } from "dialboard";
import { z } from "zod";
import { topics } from "./newsroom.ts";

const ui = userPreferences.section("interface", { title: "Interface" });

// Dialboard's own pages follow a preference with the key interface.theme.
export const theme = ui.entry("theme", {
  schema: field.choice({ system: "Match my device", light: "Light", dark: "Dark" }),
  default: "system",
  tags: ["dark mode", "appearance"],
});

export const language = ui.entry("language", {
  schema: field.choice({ en: "English", de: "Deutsch", fr: "Français", es: "Español" }),
  default: "en",
  description: "For the site's menus and mail. Articles stay in their own language.",
});

export const pageSize = ui.entry("page_size", {
  schema: { type: "integer", minimum: 10, maximum: 100 },
  default: 25,
  title: "Items per page",
});

export const autoplay = ui.entry("autoplay", {
  schema: z.boolean(),
  default: false,
  title: "Play videos automatically",
});

const notifications = userPreferences.section("notifications", { title: "Notifications" });

export const digest = notifications.entry("digest", {
  schema: field.choice({ daily: "Every day", weekly: "Every week", never: "Never" }),
  default: "weekly",
  title: "Email digest",
  ui: { "ui:widget": "radio" },
});

export const notifyAbout = notifications.entry("events", {
  schema: field.multiChoice({
    replies: "Replies",
    mentions: "Mentions",
    corrections: "Corrections",
  }),
  default: ["replies", "mentions"],
  title: "Tell me about",
});

export const followedTopics = notifications.entry("topics", {
  schema: field.multiLookup({ ...topics, max: 5 }),
  default: ["city"],
  title: "Topics I follow",
  description: "Up to five. New articles on them come first in your digest.",
});

export const quietHours = notifications.entry("quiet_hours", {
  schema: z.object({ from: field.time(), until: field.time() }).nullable(),
  default: { from: "22:00", until: "07:00" },
  description: "Nothing is sent between these times.",
});

const formatting = userPreferences.section("formatting", { title: "Formatting" });
const dates = formatting.section("dates", { title: "Dates" });
const numbers = formatting.section("numbers", { title: "Numbers" });

export const dateStyle = dates.entry("style", {
  schema: field.choice({ long: "1 July 2026", short: "01/07/2026", iso: "2026-07-01" }),
  default: "long",
  title: "Date style",
});

export const clock24 = dates.entry("clock_24h", {
  schema: z.boolean(),
  default: true,
  title: "Use the 24-hour clock",
});

export const units = numbers.entry("units", {
  schema: field.choice({ metric: "Metric", imperial: "Imperial" }),
  default: "metric",
});

export const numberStyle = numbers.entry("style", {
  schema: field.choice({ point: "1,234.5", comma: "1.234,5" }),
  default: "point",
  title: "Number style",
});
