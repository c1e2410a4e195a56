import { field, globalSettings } from "dialboard";
import { z } from "zod";
import { articles } from "../newsroom.ts";

const general = globalSettings.section("general", { title: "General" });

export const siteTitle = general.entry("title", {
  schema: z.string().min(1).max(60),
  default: "The Harbour Review",
  title: "Site title",
  description: "Shown in the masthead and in the browser tab.",
  tags: ["name", "branding"],
});

export const tagline = general.entry("tagline", {
  schema: z.string().max(120).nullable(),
  default: "Stories from the water's edge",
  description: "One line under the title.",
});

export const commentsOpen = general.entry("comments_open", {
  schema: z.boolean(),
  default: true,
  title: "Allow comments",
  renamedFrom: "general.allow_comments",
  description: "Readers who are signed in can comment on new articles.",
});

export const articlesPerPage = general.entry("articles_per_page", {
  // Plain JSON Schema works as well as zod.
  schema: { type: "integer", minimum: 4, maximum: 32 },
  default: 12,
  description: "How many articles the front page and the archive list at once.",
  tags: ["paging"],
});

export const siteUrl = general.entry("url", {
  schema: field.url(),
  default: "https://harbour.example",
  title: "Public address",
  description: "Used for links in mail and in feeds.",
});

export const leadArticle = general.entry("lead_article", {
  schema: field.lookup(articles).nullable(),
  default: "1041",
  description: "Pinned to the top of the front page. With none, the newest article leads.",
});

export const navigation = general.entry("navigation", {
  schema: field.list(
    z
      .object({ label: z.string().min(1), path: z.string().startsWith("/") })
      .meta({ title: "Link" }),
    { max: 8 },
  ),
  default: [
    { label: "Long reads", path: "/long-reads" },
    { label: "About", path: "/about" },
  ],
  title: "Main menu",
  description: "The links in the masthead, from left to right.",
});

export const redirects = general.entry("redirects", {
  schema: field.map(z.string().min(1), { key: z.string().startsWith("/") }),
  default: { "/feed": "/rss.xml" },
  description: "Old paths, and where each one now leads.",
});

export const mediaKit = general.entry("media_kit", {
  schema: field.file({ types: ["application/pdf"], maxBytes: 10 * 1024 * 1024 }),
  default: null,
  description: "Offered as a download on the advertising page.",
});
