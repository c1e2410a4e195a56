import { field, globalSettings } from "dialboard";
import { z } from "zod";
import { paymentProviders } from "../plugins/registries.ts";

const signup = globalSettings.section("signup", { title: "Sign-up" });

export const signupMode = signup.entry("mode", {
  schema: field.choice({ open: "Anyone", invite: "By invitation", closed: "Nobody" }),
  default: "open",
  title: "Who can sign up",
  tags: ["registration"],
});

export const blockedDomains = signup.entry("blocked_domains", {
  schema: field.list(z.hostname().meta({ title: "Domain" })),
  default: [],
  description: "Addresses at these domains can't sign up.",
  validate(domains) {
    const index = domains.indexOf("harbour.example");
    if (index >= 0) return { path: [index], message: "This would lock out the newsroom" };
  },
});

export const confirmationLifetime = signup.entry("confirmation_lifetime", {
  schema: field.duration({ min: "PT5M", max: "P7D" }),
  default: "PT12H",
  title: "Confirmation link lasts",
});

export const termsDate = signup.entry("terms_date", {
  schema: field.date(),
  default: "2026-03-01",
  title: "Terms last changed",
  description: "Readers who agreed before this day are asked again.",
});

export const monthlyPrice = signup.entry("monthly_price", {
  schema: field.decimal({ places: 2, min: 0, max: 100 }),
  default: "6.50",
  description: "For new subscriptions, in euros.",
  confirm: true,
  tags: ["billing"],
});

export const paymentProvider = signup.entry("payment_provider", {
  schema: field.pick(paymentProviders),
  default: "card",
  tags: ["billing"],
});

export const trialDays = signup.entry("trial_days", {
  schema: z.int().min(0).max(90),
  default: 14,
  title: "Days of free trial",
  description: "How long a new subscriber reads before the first payment.",
  approval: true,
  tags: ["billing"],
});
