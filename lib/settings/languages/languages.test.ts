import { expect, test } from "vitest";
import { definitions, openProject, succeeds } from "../../../test/project.ts";
import { missingTranslations } from "./missing-translations.ts";

const LABELS = `
  const look = user.section("interface", { title: { en: "Look", de: "Aussehen" } });
  look.entry("theme", {
    schema: field.choice({ light: { en: "Light", de: "Hell" }, dark: { en: "Dark", de: "Dunkel" } }),
    default: "light",
    title: { en: "Theme", de: "Design", "pt-BR": "Tema" },
    confirm: { en: "Really?", de: "Wirklich?" },
    validate: (value) => value === "light" || { en: "Too dark", de: "Zu dunkel" },
  });
  look.entry("language", { schema: z.enum(["auto", "de", "ar", "nl"]), default: "auto", title: "Language" });
  look.entry("address", {
    schema: { type: "object", properties: { city: { type: "string", title: "City" }, kind: { const: "City" } } },
    default: {},
    title: "Address",
  });`;

const withConfig = (config) =>
  openProject({
    "lib/definitions/main.ts": definitions(LABELS),
    "dialboard.config.ts": `export default ${config};`,
  });
const reading = (project, client, languages) =>
  project.client({ ...client.sentHeaders, "accept-language": languages });
const entriesOf = async (client) => (await succeeds(client.get("/registries/user"))).entries;

test.each([
  ["de", "Design"],
  ["de-AT", "Design"],
  ["pt", "Tema"],
  ["fr, de;q=0.5", "Design"],
  ["de;q=0.2, en;q=0.8", "Theme"],
  ["de;q=0", "Theme"],
  ["fr", "Theme"],
  ["*", "Theme"],
  ["__proto__, ;;;q=x", "Theme"],
])("Accept-Language %s gives the title %s", async (languages, title) => {
  const project = await openProject(LABELS);
  expect((await entriesOf(reading(project, project.admin, languages)))[0].title).toBe(title);
});

test("a reply in one language is never reused for another", async () => {
  const project = await openProject(LABELS);
  const [german, english] = ["de", "en"].map((each) => reading(project, project.admin, each));
  const { headers, body } = await german.get("/registries/user");
  expect(headers.get("vary")).toMatch(/accept-language/i);
  expect(body.sections[0].title).toBe("Aussehen");
  expect(body.entries[0].confirm).toBe("Wirklich?");
  expect(JSON.stringify(body.entries[0].schema)).toContain('"Dunkel"');

  const again = await english.send("GET", "/registries/user", undefined, {
    "if-none-match": headers.get("etag") ?? "",
  });
  expect(again.body.entries[0].title).toBe("Theme");
  expect(JSON.stringify(again.body)).not.toMatch(/Dunkel|Aussehen/);
});

test("search finds the reader's words", async () => {
  const project = await openProject(LABELS);
  const search = async (languages, words) =>
    (await succeeds(reading(project, project.admin, languages).get(`/search?q=${words}`))).entries;
  expect(await search("de", "design")).toMatchObject([{ key: "interface.theme", title: "Design" }]);
  expect(await search("en", "design")).toEqual([]);
});

test("a hook's message is in the reader's language, with the same code", async () => {
  const project = await openProject(LABELS);
  for (const [languages, message] of [
    ["de-CH", "Zu dunkel"],
    ["ja", "Too dark"],
  ]) {
    const { body } = await reading(project, project.admin, languages).set(
      "user",
      "interface.theme",
      "dark",
    );
    expect(body).toMatchObject({ code: "invalid", issues: [{ code: "custom", message }] });
  }
});

test("translate reaches the labels inside a schema, and no data", async () => {
  const project = await withConfig(
    `{ translate: (text, locale) => ({ de: { auto: "Automatisch", City: "Stadt", Address: "Adresse" } })[locale][text] }`,
  );
  const addressIn = async (languages) =>
    (await entriesOf(reading(project, project.admin, languages)))[2];
  expect(await addressIn("de-AT")).toMatchObject({
    title: "Adresse",
    schema: { properties: { city: { title: "Stadt" }, kind: { const: "City" } } },
  });
  const normal = await succeeds(
    reading(project, project.admin, "de").get("/registries/user?schemas=normal"),
  );
  expect(normal.entries[1].schema["x-labels"]).toEqual([{ const: "auto", title: "Automatisch" }]);
  // The function throws for a language that it lacks.
  expect((await addressIn("fr")).title).toBe("Address");
});

test("the language is the form's locale, else the preference, else the browser's", async () => {
  const project = await openProject(LABELS);
  const ben = await project.account("member");
  const languageOf = async (query = "") =>
    (await succeeds(reading(project, ben, "fr-CA, de-CH;q=0.5").get(`/site${query}`))).language;
  const choose = (value) => succeeds(ben.set(`user?owner=${ben.id}`, "interface.language", value));

  expect(await languageOf()).toMatchObject({ name: "fr", messages: { save: "Enregistrer" } });
  await choose("de");
  expect(await languageOf()).toMatchObject({ name: "de", wanted: ["de-CH", "de"] });
  expect((await languageOf("?locale=ja")).name).toBe("ja");
  await choose("nl");
  expect(await languageOf()).toMatchObject({ name: "en", wanted: ["nl"] });
  expect((await languageOf()).messages).toEqual({});
});

test("a project adds a language and changes a message, and a broken message is a problem", async () => {
  const project = await withConfig(
    `{ messages: { nl: { save: "Opslaan", cancel: "{oops", nope: "Nee", "save.unsaved": "{n}" }, de: { save: "Sichern" } } }`,
  );
  const messagesIn = async (locale) =>
    (await succeeds(project.client().get(`/site?locale=${locale}`))).language.messages;
  expect(await messagesIn("nl-BE")).toEqual({ save: "Opslaan" });
  expect(await messagesIn("de")).toMatchObject({ save: "Sichern", cancel: "Abbrechen" });
  expect(
    (await succeeds(project.admin.get("/overview"))).problems.map(({ message }) => message),
  ).toEqual([
    expect.stringContaining('["cancel"]: It is not a valid ICU message'),
    expect.stringContaining('["nope"]: There is no such message'),
    expect.stringContaining("It has no value {n}"),
  ]);
});

test("labels that only some languages have are listed as missing", async () => {
  const project = await openProject(LABELS);
  const missing = await missingTranslations(project.server.project.definitions());
  const placesIn = (tag) =>
    missing.filter(({ language }) => language === tag).map(({ place }) => place);
  expect(placesIn("en")).toEqual([]);
  expect(placesIn("de")).toEqual(["user: interface.language", "user: interface.address"]);
  expect(placesIn("pt-BR")).toContain("messages");
  expect(missing).toContainEqual({
    language: "de",
    place: "user: interface.address",
    texts: ["Address", "City", "Kind"],
  });
});
