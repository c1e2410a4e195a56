// The types of "dialboard/forms". Its code is in components/embed.
import type { JSXElementConstructor, ReactElement } from "react";
import type { Json } from "../../shared/json/json.ts";

/** What `onSaved` receives. */
export interface SavedChanges {
  /** The keys of the entries that were saved. */
  keys: string[];
  /** Their values now, by key. Secrets are left out. */
  values: Record<string, Json>;
}

export interface SettingsFormProps {
  /** Dialboard's base path on this site, such as "/admin/settings". */
  url: string;
  registry: string;
  /** Shows only this section, with the sections inside it. */
  section?: string | undefined;
  /** Shows only these entries, in this order. Each is a whole key, such as "mail.digest". */
  keys?: readonly string[] | undefined;
  /** Whose values to edit. In the registry "user" the default is the caller, and elsewhere everybody. */
  owner?: string | undefined;
  /** Edits this group's values, in place of an owner's. */
  group?: string | undefined;
  /** Edits the values for everybody, also in the registry "user". */
  shared?: boolean | undefined;
  /** A language tag, such as "de-AT", for typing numbers. By default the browser's. */
  locale?: string | undefined;
  /** rjsf widgets, which replace those of the same name, or which `ui:widget` can name. */
  widgets?: Readonly<Record<string, JSXElementConstructor<never>>> | undefined;
  /** The templates of an rjsf theme. Its `BaseInputTemplate` draws the text boxes. */
  templates?: object | undefined;
  onSaved?: ((saved: SavedChanges) => void) | undefined;
  /** A class for the outermost element, for example to set its CSS variables. */
  className?: string | undefined;
}

/** A form for some of a registry's settings, with the session of whoever is signed in. */
export declare function SettingsForm(props: SettingsFormProps): ReactElement;
