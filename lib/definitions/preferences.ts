import { field, userPreferences } from "dialboard";
import { z } from "zod";
import { topics } from "./newsroom.ts";

const ui = userPreferences.section("interface", { title: { en: "Interface", de: "Oberfläche" } });

// Dialboard's own pages follow the preferences with the keys interface.theme and interface.language.
export const theme = ui.entry("theme", {
  schema: field.choice({
    system: { en: "Match my device", de: "Wie mein Gerät" },
    light: { en: "Light", de: "Hell" },
    dark: { en: "Dark", de: "Dunkel" },
  }),
  default: "system",
  title: { en: "Theme", de: "Design" },
  tags: ["dark mode", "appearance"],
});

export const language = ui.entry("language", {
  schema: field.choice({
    auto: { en: "Match my browser", de: "Wie mein Browser" },
    en: "English",
    de: "Deutsch",
    fr: "Français",
    es: "Español",
    ja: "日本語",
    ar: "العربية",
  }),
  default: "auto",
  title: { en: "Language", de: "Sprache" },
  description: {
    en: "For the site's menus and mail. Articles stay in their own language.",
    de: "Für die Menüs und E-Mails der Website. Artikel bleiben in ihrer Sprache.",
  },
});

export const pageSize = ui.entry("page_size", {
  schema: { type: "integer", minimum: 10, maximum: 100 },
  default: 25,
  title: { en: "Items per page", de: "Einträge pro Seite" },
});

export const autoplay = ui.entry("autoplay", {
  schema: z.boolean(),
  default: false,
  title: { en: "Play videos automatically", de: "Videos automatisch abspielen" },
});

const notifications = userPreferences.section("notifications", {
  title: { en: "Notifications", de: "Benachrichtigungen" },
});

export const digest = notifications.entry("digest", {
  schema: field.choice({
    daily: { en: "Every day", de: "Täglich" },
    weekly: { en: "Every week", de: "Wöchentlich" },
    never: { en: "Never", de: "Nie" },
  }),
  default: "weekly",
  title: { en: "Email digest", de: "Zusammenfassung per E-Mail" },
  ui: { "ui:widget": "radio" },
});

export const notifyAbout = notifications.entry("events", {
  schema: field.multiChoice({
    replies: { en: "Replies", de: "Antworten" },
    mentions: { en: "Mentions", de: "Erwähnungen" },
    corrections: { en: "Corrections", de: "Korrekturen" },
  }),
  default: ["replies", "mentions"],
  title: { en: "Tell me about", de: "Benachrichtigen bei" },
});

export const followedTopics = notifications.entry("topics", {
  schema: field.multiLookup({ ...topics, max: 5 }),
  default: ["city"],
  title: { en: "Topics I follow", de: "Meine Themen" },
  description: {
    en: "Up to five. New articles on them come first in your digest.",
    de: "Bis zu fünf. Neue Artikel dazu stehen in Ihrer Zusammenfassung oben.",
  },
});

export const quietHours = notifications.entry("quiet_hours", {
  schema: z.object({ from: field.time(), until: field.time() }).nullable(),
  default: { from: "22:00", until: "07:00" },
  title: { en: "Quiet hours", de: "Ruhezeit" },
  ui: {
    from: { "ui:title": { en: "From", de: "Von" } },
    until: { "ui:title": { en: "Until", de: "Bis" } },
  },
  description: {
    en: "Nothing is sent between these times.",
    de: "In dieser Zeit wird nichts gesendet.",
  },
});

const formatting = userPreferences.section("formatting", {
  title: { en: "Formatting", de: "Formate" },
});
const dates = formatting.section("dates", { title: { en: "Dates", de: "Datum" } });
const numbers = formatting.section("numbers", { title: { en: "Numbers", de: "Zahlen" } });

export const dateStyle = dates.entry("style", {
  schema: field.choice({
    long: { en: "1 July 2026", de: "1. Juli 2026" },
    short: "01/07/2026",
    iso: "2026-07-01",
  }),
  default: "long",
  title: { en: "Date style", de: "Datumsformat" },
});

export const clock24 = dates.entry("clock_24h", {
  schema: z.boolean(),
  default: true,
  title: { en: "Use the 24-hour clock", de: "24-Stunden-Format verwenden" },
});

export const units = numbers.entry("units", {
  schema: field.choice({
    metric: { en: "Metric", de: "Metrisch" },
    imperial: { en: "Imperial", de: "Angloamerikanisch" },
  }),
  default: "metric",
  title: { en: "Units", de: "Einheiten" },
});

export const numberStyle = numbers.entry("style", {
  schema: field.choice({ point: "1,234.5", comma: "1.234,5" }),
  default: "point",
  title: { en: "Number style", de: "Zahlenformat" },
});
