import { field, globalSettings } from "dialboard";
import { z } from "zod";

const mail = globalSettings.section("mail", { title: "Mail" });

export const sender = mail.entry("sender", {
  schema: z.object({
    name: z.string().min(1),
    address: field.email(),
    reply_to: field.email().describe("Where answers go, if not to the address above.").optional(),
  }),
  default: { name: "The Harbour Review", address: "post@harbour.example" },
  description: "Whom the site's mail comes from.",
});

export const transport = mail.entry("transport", {
  schema: z.discriminatedUnion("kind", [
    z
      .object({
        kind: z.literal("smtp"),
        host: z.hostname(),
        port: z.int().min(1).max(65535).default(587),
        tls: z.boolean().meta({ title: "Use TLS" }),
      })
      .meta({ title: "SMTP server" }),
    z
      .object({ kind: z.literal("file"), folder: z.string().min(1) })
      .meta({ title: "Files on disk" }),
  ]),
  default: { kind: "smtp", host: "smtp.harbour.example", port: 587, tls: true },
  description: "How mail leaves the site. Files on disk are for trying things out.",
  tags: ["smtp", "email"],
});

export const smtpPassword = mail.entry("smtp_password", {
  schema: z.string(),
  default: "",
  title: "SMTP password",
  secret: true,
});

export const mailFooter = mail.entry("footer", {
  schema: field.longText({ max: 500 }),
  default:
    "The Harbour Review, 4 Quay Street\nYou get this mail because you have an account with us.",
  description: "Ends every message.",
});

const newsletter = mail.section("newsletter", { title: "Newsletter" });

export const newsletterDays = newsletter.entry("days", {
  schema: field.multiChoice({
    mon: "Mon",
    tue: "Tue",
    wed: "Wed",
    thu: "Thu",
    fri: "Fri",
    sat: "Sat",
    sun: "Sun",
  }),
  default: ["tue", "fri"],
  title: "Days to send",
});

export const newsletterTime = newsletter.entry("time", {
  schema: field.time(),
  default: "07:30",
  title: "Time to send",
  description: "In the newsroom's time zone.",
});

export const newsletterBatch = newsletter.entry("batch_size", {
  schema: z.int().min(50).max(5000),
  default: 500,
  description: "Set by the deploy, to suit the mail provider's limit.",
  editable: false,
});

export const lastNewsletterId = newsletter.entry("last_id", {
  schema: z.int(),
  default: 0,
  // The sending job keeps its place here. People have no use for it.
  readable: false,
});
