/** Definitions with one of most kinds of control, for the forms in a host's pages. */
export const PREFERENCES = `
  site.entry("title", { schema: z.string().min(1), default: "My site", title: "Site title" });
  const mail = user.section("mail", { title: "Mail" });
  mail.entry("digest", { schema: z.boolean(), default: true, title: "Weekly digest", description: "What you missed, every Monday." });
  mail.entry("size", { schema: z.int().min(10).max(100), default: 25, title: "Page size" });
  mail.entry("format", { schema: z.enum(["html", "plain"]), default: "html", title: "Format" });
  mail.entry("topics", { schema: field.multiChoice(["news", "offers"]), default: ["news"], title: "Topics" });
  mail.entry("signature", { schema: z.string(), default: "Yours,\\r\\nMe", title: "Signature" });
  const profile = user.section("profile", { title: "Profile" });
  profile.entry("name", { schema: z.string().refine((name) => name !== "root", "Taken"), default: "", title: "Display name" });
  profile.entry("address", {
    schema: z.looseObject({ city: z.string(), country: z.string().default("NL").optional() }),
    default: { city: "Delft", note: null },
    title: "Address",
  });
  const desks = [{ value: "1", label: "Harbour desk" }, { value: "2", label: "City desk" }];
  profile.entry("desk", { schema: field.lookup({ search: () => desks, find: () => desks }), default: "1", title: "Desk" });
  profile.entry("card", { schema: field.file(), default: null, title: "Press card" });
  profile.entry("born", { schema: field.date().nullable(), default: null, title: "Birthday" });
  profile.entry("layout", { schema: {}, default: { columns: 2 }, title: "Layout" });
  profile.entry("key", { schema: z.string(), default: "", secret: true, title: "API key" });`;

/** What is stored for a person, by key. */
export async function storedFor(host, owner) {
  const { values } = (await host.get(`/registries/user/values?owner=${owner}`)).body;
  const own = Object.entries(values).filter(([, { source }]) => source === "owner");
  return Object.fromEntries(own.map(([key, { value = "a secret" }]) => [key, value]));
}
