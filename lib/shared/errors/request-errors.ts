import { describeSize } from "../messages/format-files.ts";
import { count } from "../text/format-text.ts";
import { errorFactory } from "./error-factory.ts";

const ACTIONS = {
  any: "do this",
  see_registry: "see this registry",
  read: "read these values",
  change: "change these values",
  see_history: "see the history",
  revert: "revert this",
  change_groups: "change this group, or move owners into or out of it",
  list_owners: "list owners",
  read_flag: "read this flag",
  create_link: "change this owner's preferences",
};

export type ForbiddenAction = keyof typeof ACTIONS;

interface RoleParams {
  action: ForbiddenAction;
  role: string;
  registries?: readonly string[] | undefined;
}

const SEE_LOG = "The server's log has the cause.";

/** Errors about an HTTP request itself, and about who sends it. */
export const requestError = errorFactory({
  internal: ["internal", `Something went wrong. ${SEE_LOG}`],
  no_such_route: ["not_found", "There is no such route."],
  outside_public_url: [
    "not_found",
    ({ basePath }: { basePath: string }) =>
      `This path is outside ${basePath}, the path in DIALBOARD_URL. A proxy must pass the whole path on.`,
  ],
  outside_base_path: [
    "not_found",
    ({ basePath }: { basePath: string }) =>
      `This path is outside ${basePath}. Mount Dialboard there, or change its option basePath.`,
  ],
  no_such_file: ["not_found", "There is no such file. If a page asked for it, reload that page."],
  not_opened: ["unavailable", `Dialboard could not start. ${SEE_LOG}`],
  identify_failed: ["internal", `The application could not say who you are. ${SEE_LOG}`],
  no_accounts: ["not_found", "The application signs people in, so Dialboard has no accounts."],
  wrong_method: [
    "method_not_allowed",
    ({ allowed, method }: { allowed: string[]; method: string }) =>
      `This route takes ${allowed.join(" and ")}, not ${method}.`,
  ],
  wrong_page_method: ["method_not_allowed", "A page takes only GET."],
  malformed_url: ["malformed", "The address or the host is malformed."],
  broken_percent_encoding: ["malformed", "The path has broken percent-encoding."],
  nul_in_url: ["malformed", "The address must not contain NUL."],
  parameter_not_json: [
    "malformed",
    ({ name, reason }: { name: string; reason: string }) =>
      `The parameter "${name}" must be JSON. ${reason}`,
  ],
  repeated_parameter: ["malformed", ({ name }: { name: string }) => `Give "${name}" only once.`],
  body_cut_off: ["malformed", "The request's body was cut off."],
  body_too_short: [
    "malformed",
    ({ received, declared }: { received: number; declared: number }) =>
      `The request's body was cut off: ${received} of its ${declared} bytes arrived. A proxy or middleware may limit its size.`,
  ],
  body_already_read: [
    "malformed",
    ({ type, isUpload }: { type: string; isUpload: boolean }) =>
      `The application's middleware has already read this body of type ${type}. ` +
      (isUpload
        ? "Mount Dialboard before that middleware."
        : "Send it with its real Content-Type, such as application/json."),
  ],
  body_taken: [
    "malformed",
    "The application has read this body, and has not left it on Node's request. Mount Dialboard before the body parser. In Fastify, use app.register(dialboard.fastify).",
  ],
  number_already_read: [
    "malformed",
    "A number is too large to be exact after the application's JSON parser. Mount Dialboard before that parser.",
  ],
  body_not_json: [
    "malformed",
    ({ reason }: { reason: string }) => `The request's body must be JSON in UTF-8. ${reason}.`,
  ],

  body_too_large: [
    "too_large",
    ({ maxBytes }: { maxBytes: number }) =>
      `The request's body must be at most ${describeSize(maxBytes)}.`,
  ],
  upload_too_large: [
    "too_large",
    ({ maxBytes }: { maxBytes: number }) => `The file must be at most ${describeSize(maxBytes)}.`,
  ],
  import_too_large: [
    "too_large",
    ({ maxBytes }: { maxBytes: number }) =>
      `The file must be at most ${describeSize(maxBytes)}. "dialboard import" takes larger ones.`,
  ],
  too_many_changes: [
    "too_large",
    ({ limit }: { limit: number }) => `A change set can have at most ${limit} changes.`,
  ],
  rate_limited: [
    "too_many_requests",
    ({ limit }: { limit: number }) => `Too many requests: the limit is ${limit} a second.`,
  ],
  too_many_streams: [
    "too_many_requests",
    ({ limit }: { limit: number }) =>
      `You have ${limit} event streams open, which is the limit. Close one first.`,
  ],
  too_many_writes: [
    "too_many_requests",
    ({ minutes }: { minutes: number }) =>
      `You have changed too much in one hour. Try again in ${count(minutes, "minute")}.`,
  ],
  too_many_attempts: [
    "too_many_attempts",
    ({ minutes }: { minutes: number }) =>
      `Too many attempts. Try again in ${count(minutes, "minute")}.`,
  ],

  not_signed_in: ["unauthenticated", "Sign in, or send a token."],
  token_unknown: ["unauthenticated", "The token is not known."],
  token_expired: ["unauthenticated", "The token is expired."],
  token_revoked: ["unauthenticated", "The token is revoked."],
  token_account_disabled: ["unauthenticated", "The token belongs to a disabled account."],
  wrong_person: [
    "wrong_person",
    "Somebody else has signed in since this page was opened, so nothing was read or changed. Reload the page.",
  ],
  wrong_password: ["wrong_password", "The email or password is wrong."],
  account_disabled: ["forbidden", "This account is disabled. Ask an admin to enable it."],
  bad_origin: [
    "bad_origin",
    ({ origin }: { origin: string | undefined }) =>
      `This request came from ${origin ?? "another site"}, which is not Dialboard's address. ` +
      "If that is its public address, set DIALBOARD_URL to it.",
  ],
  role_forbidden: [
    "forbidden",
    ({ role, registries, action }: RoleParams) =>
      `The role "${role}"${registries ? `, limited to ${registries.join(" and ")},` : ""} may not ${ACTIONS[action]}.`,
  ],
  grants_forbidden: [
    "forbidden",
    ({ action }: { action: ForbiddenAction }) =>
      `Your role and your grants don't let you ${ACTIONS[action]}.`,
  ],
  link_forbidden: [
    "forbidden",
    ({ action }: { action: ForbiddenAction }) => `A preference link may not ${ACTIONS[action]}.`,
  ],
  token_without_account: [
    "forbidden",
    "This token does not belong to an account, so it has no preferences of its own.",
  ],
  link_needs_token: ["forbidden", "Only a token can ask for a preference link."],
  metrics_need_token: ["forbidden", "Only a token can read the metrics."],
  password_needs_session: ["forbidden", "A token can't change a password. Sign in instead."],
  own_history_only: ["forbidden", "Members may see only their own history."],
  setup_link_ended: ["forbidden", "This link has been used, or has expired."],
  sso_not_set_up: ["not_found", "Single sign-on is not set up."],

  no_such_account: ["not_found", "There is no such account."],
  no_such_token: ["not_found", "There is no such token."],
  email_taken: [
    "email_taken",
    ({ email }: { email: string }) => `There is already an account for ${email}.`,
  ],
  last_admin: [
    "last_admin",
    ({ email }: { email: string }) =>
      `${email} is the last admin. Make another account an admin first.`,
  ],
  erase_while_broken: [
    "conflict",
    "A file failed to load, so not all of this account's values can be erased. Fix that first, or disable the account.",
  ],
});
