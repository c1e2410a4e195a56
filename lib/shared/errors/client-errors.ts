import { errorFactory } from "./error-factory.ts";

/** Errors that the pages and `dialboard/client` raise. `openSettings` shares the first three. */
export const clientError = errorFactory({
  options_not_object: [
    "malformed",
    ({ known }: { known: readonly string[] }) =>
      `The options must be an object: { ${known.join(", ")} }.`,
  ],
  unknown_option: [
    "malformed",
    ({ name, known }: { name: string; known: readonly string[] }) =>
      `There is no option "${name}". Use ${known.join(", ")}.`,
  ],
  value_unreadable: [
    "unavailable",
    ({ key, reason }: { key: string; reason: string | undefined }) => `${key}: ${reason}`,
  ],

  wrong_client_options: [
    "bad_configuration",
    'A client needs an http or https url, and a token. To use the session of a page, give only a path, such as "/admin/settings".',
  ],
  wrong_session_url: [
    "bad_configuration",
    'Without a token, the url must be a path of this site, such as "/admin/settings".',
  ],
  session_needs_browser: [
    "bad_configuration",
    "A client without a token works only in a browser. On the server, use dialboard.settings.",
  ],
  wrong_form_prop: [
    "malformed",
    ({ name, expected }: { name: string; expected: string }) => `"${name}" must be ${expected}.`,
  ],
  not_settings: [
    "not_found",
    ({ registry }: { registry: string }) => `The registry "${registry}" holds code, not settings.`,
  ],
  wrong_setting_name: [
    "malformed",
    ({ name }: { name: string }) => `Name a setting as "registry:key", not "${name}".`,
  ],
  unclear_write: [
    "malformed",
    'Say whose value to change, with exactly one of an owner\'s id in "owner", "shared: true" and "own: true".',
  ],
  own_needs_session: [
    "malformed",
    '"own: true" is for a preference, in a client without a token. Give "owner" instead.',
  ],
  no_such_entry: [
    "not_found",
    ({ registry, key }: { registry: string; key: string }) =>
      `There is no entry "${key}" in the registry "${registry}".`,
  ],
  secret_withheld: [
    "forbidden",
    ({ key }: { key: string }) => `"${key}" is a secret, and this token may not read secrets.`,
  ],
  group_has_moved: [
    "conflict",
    "This group has been moved or removed since you opened the dialog, so nothing was saved. Close the dialog to see where it is now.",
  ],
  client_closed: ["unavailable", "This client is closed."],
  server_unreachable: ["unavailable", "The server can't be reached."],
  url_unreachable: [
    "unavailable",
    ({ url }: { url: string }) => `Dialboard can't be reached at ${url}.`,
  ],
  unexpected_status: [
    "unavailable",
    ({ status }: { status: number }) => `The server answered with the status ${status}.`,
  ],
  reply_unreadable: [
    "unavailable",
    ({ reason }: { reason: string }) => `The reply can't be read: ${reason}`,
  ],
  connection_lost: [
    "unavailable",
    "The connection was lost. The history shows whether anything was changed.",
  ],
});
