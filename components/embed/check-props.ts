import type { SettingsFormProps } from "@/lib/browser/client/forms.ts";
import { clientError } from "@/lib/shared/errors/client-errors.ts";
import { checkKeys } from "@/lib/shared/input/check-keys.ts";

const KNOWN: (keyof SettingsFormProps)[] = [
  "url",
  "registry",
  "section",
  "keys",
  "owner",
  "group",
  "shared",
  "locale",
  "widgets",
  "templates",
  "onSaved",
  "className",
];

/** Throws for props that are wrong. A misspelt "owner" must not edit everybody's values. */
export function checkProps(props: SettingsFormProps): void {
  checkKeys(
    Object.fromEntries(Object.entries(props).filter(([, value]) => value !== undefined)),
    KNOWN,
  );
  const { url, registry, keys, owner, group, shared, locale } = props;
  const wrong = (name: string, expected: string) =>
    clientError("wrong_form_prop", { name, expected });
  if (typeof url !== "string" || new URL(url, location.href).origin !== location.origin)
    throw wrong("url", 'a path of this site, such as "/admin/settings"');
  if (!registry) throw wrong("registry", 'a name, such as "user"');
  if (keys !== undefined && !Array.isArray(keys)) throw wrong("keys", "a list");
  for (const [name, id] of Object.entries({ owner, group })) {
    if (id !== undefined && (typeof id !== "string" || id === ""))
      throw wrong(name, "an id, as text that is not empty");
    if (id !== undefined && shared) throw wrong(name, 'left out if "shared" is set');
  }
  if (owner !== undefined && group !== undefined)
    throw wrong("owner", 'left out if "group" is set');
  try {
    Intl.getCanonicalLocales(locale);
  } catch {
    throw wrong("locale", 'a language tag, such as "de-AT"');
  }
}
