import { field, globalSettings } from "dialboard";
import { z } from "zod";

const maintenance = globalSettings.section<{ starts_at: Date | null; ends_at: Date | null }>(
  "maintenance",
  {
    title: "Maintenance",
    validate({ starts_at, ends_at }) {
      if (starts_at && ends_at && ends_at <= starts_at) {
        return { key: "ends_at", message: "Must be after the start" };
      }
    },
  },
);

export const maintenanceMode = maintenance.entry("enabled", {
  schema: z.boolean(),
  default: false,
  title: "Maintenance mode",
  description: "Readers see the notice below in place of the site.",
  confirm: "While this is on, the site is closed to every reader.",
  tags: ["downtime", "offline"],
});

export const maintenanceNotice = maintenance.entry("notice", {
  schema: field.longText({ min: 1 }),
  default: "We are doing some work below the waterline, and will be back shortly.",
});

export const maintenanceStart = maintenance.entry("starts_at", {
  schema: field.dateTime().nullable(),
  default: null,
  title: "Planned start",
  description: "A banner announces it during the day before.",
});

export const maintenanceEnd = maintenance.entry("ends_at", {
  schema: field.dateTime().nullable(),
  default: null,
  title: "Planned end",
});

export const maintenanceAllowList = maintenance.entry("allowed_addresses", {
  schema: field.list(z.ipv4().meta({ title: "Address" })),
  default: ["192.0.2.10"],
  description: "These IP addresses can still see the site.",
});
