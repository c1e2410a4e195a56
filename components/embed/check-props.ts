import type { SettingsFormProps } from "@/lib/client/forms.ts";
import { clientError } from "@/lib/errors/client-errors.ts";
import { checkKeys } from "@/lib/input/check-keys.ts";

const KNOWN: (keyof SettingsFormProps)[] = [
  ...(["url", "registry", "section", "keys", "owner", "shared"] as const),
  ...(["locale", "widgets", "templates", "onSaved", "className"] as const),
];

/** Throws for props that are wrong. A misspelt "owner" must not edit everybody's values. */
export function checkProps(props: SettingsFormProps): void {
  checkKeys(
    Object.fromEntries(Object.entries(props).filter(([, value]) => value !== undefined)),
    KNOWN,
  );
  const { url, registry, keys, owner, shared, locale } = props;
  const wrong = (name: string, expected: string) =>
    clientError("wrong_form_prop", { name, expected });
  if (typeof url !== "string" || new URL(url, location.href).origin !== location.origin)
    throw wrong("url", 'a path of this site, such as "/admin/settings"');
  if (!registry) throw wrong("registry", 'a name, such as "user"');
  if (keys !== undefined && !Array.isArray(keys)) throw wrong("keys", "a list");
  if (owner !== undefined && (typeof owner !== "string" || owner === ""))
    throw wrong("owner", "an id, as text that is not empty");
  if (owner !== undefined && shared) throw wrong("owner", 'left out if "shared" is set');
  try {
    Intl.getCanonicalLocales(locale);
  } catch {
    throw wrong("locale", 'a language tag, such as "de-AT"');
  }
}
