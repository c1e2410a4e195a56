import { count, either } from "../text/format-text.ts";
import { errorFactory } from "./error-factory.ts";

type NameParams = { name: string };
type GivenParams = { given: string };
type FailureParams = { path: string; reason: string };

const quote = (text: string) => JSON.stringify(text);

/** Errors from the environment, the start of a server, and the command. */
export const setupError = errorFactory({
  root_not_a_folder: [
    "bad_configuration",
    ({ name, given }: { name: string | undefined } & GivenParams) =>
      `${name} must name a folder, and ${quote(given)} is not one.`,
  ],
  wrong_config_file: [
    "bad_configuration",
    ({ path, reason }: FailureParams) => `${path} is wrong. ${reason}`,
  ],
  wrong_host_option: [
    "bad_configuration",
    ({ reason }: { reason: string }) => `createDialboard has a wrong option. ${reason}`,
  ],
  outside_fastify_prefix: [
    "bad_configuration",
    ({ basePath, prefix }: { basePath: string; prefix: string }) =>
      `The plugin is registered under the prefix ${prefix}, but its basePath is "${basePath}". Make basePath the whole path, with that prefix.`,
  ],
  users_need_identify: ["bad_configuration", "The option users of createDialboard needs identify."],
  wrong_database_url: [
    "bad_configuration",
    "DIALBOARD_DATABASE_URL must start with postgres://. For SQLite, leave it unset.",
  ],
  unencoded_password: [
    "bad_configuration",
    'In DIALBOARD_DATABASE_URL, percent-encode the password: "/" as %2F, "?" as %3F, "#" as %23.',
  ],
  postgres_needs_secret: [
    "bad_configuration",
    'PostgreSQL needs DIALBOARD_SECRET, the same for every server. "openssl rand -base64 32" makes one.',
  ],
  short_secret: [
    "bad_configuration",
    ({ limit }: { limit: number }) => `DIALBOARD_SECRET must be at least ${limit} characters long.`,
  ],
  data_folder_not_writable: [
    "bad_configuration",
    ({ path, reason }: FailureParams) =>
      `Can't write to the data folder ${path}: ${reason}. Fix that, or set DIALBOARD_DATA_DIR.`,
  ],

  wrong_number: [
    "bad_configuration",
    ({ name, min, max, given }: NameParams & GivenParams & { min: number; max: number }) =>
      `${name} must be a number from ${min} to ${max}, not ${quote(given)}.`,
  ],
  wrong_choice: [
    "bad_configuration",
    ({ name, choices }: NameParams & { choices: readonly string[] }) =>
      `${name} must be ${either(choices)}.`,
  ],
  wrong_variable: ["bad_configuration", ({ reason }: { reason: string }) => reason],
  path_needs_command: [
    "bad_configuration",
    'For a path in DIALBOARD_URL, run "npm start", not "next start".',
  ],
  wrong_public_url: [
    "bad_configuration",
    "DIALBOARD_URL must be an address such as https://settings.example.com or https://example.com/settings.",
  ],
  wrong_origin: [
    "bad_configuration",
    ({ name, isList }: NameParams & { isList: boolean }) =>
      `${isList ? "Each of " : ""}${name} must be an address with no path, such as https://settings.example.com.`,
  ],
  wrong_host: [
    "bad_configuration",
    ({ given }: GivenParams) =>
      `DIALBOARD_HOST must be an IP address or a host name, not ${quote(given)}.`,
  ],
  wrong_proxy: [
    "bad_configuration",
    ({ given }: GivenParams) =>
      `DIALBOARD_TRUSTED_PROXIES must list addresses or ranges, such as 10.0.0.0/8, not ${quote(given)}.`,
  ],
  wrong_trust_emails: ["bad_configuration", "DIALBOARD_OIDC_TRUST_EMAILS must be true or false."],
  wrong_grant_mapping: [
    "bad_configuration",
    ({ reason }: { reason: string }) =>
      `DIALBOARD_OIDC_GRANTS must be a JSON object with a list of grants for each value. ${reason}`,
  ],
  move_needs_group: ["malformed", "Give --to with a group, or --out."],
  grants_not_json: [
    "malformed",
    `--grants must be JSON, such as [{"registry":"user","group":"acme","may":"change"}].`,
  ],
  sso_needs: ["bad_configuration", ({ name }: NameParams) => `Single sign-on needs ${name}.`],
  role_mapping_needs: [
    "bad_configuration",
    ({ name }: NameParams) => `Mapping roles needs ${name}.`,
  ],
  wrong_issuer: [
    "bad_configuration",
    "DIALBOARD_OIDC_ISSUER must be an https address, or an http one on loopback.",
  ],
  wrong_role_mapping: [
    "bad_configuration",
    ({ roles, given }: { roles: readonly string[] } & GivenParams) =>
      `DIALBOARD_OIDC_ROLES must list VALUE=ROLE, with ${either(roles)}, not ${quote(given)}.`,
  ],

  port_in_use: [
    "bad_configuration",
    ({ host, port }: { host: string; port: number }) =>
      `Port ${port} is already in use on ${host}. Stop what is using it, or set PORT.`,
  ],
  port_not_allowed: [
    "bad_configuration",
    ({ port }: { port: number }) =>
      `This user may not listen on port ${port}. Set PORT to 1024 or more.`,
  ],
  foreign_host: [
    "bad_configuration",
    ({ host }: { host: string }) =>
      `DIALBOARD_HOST is "${host}", which is not an address of this machine.`,
  ],
  listen_failed: [
    "bad_configuration",
    ({ host, port, reason }: { host: string; port: number; reason: string }) =>
      `Can't listen on ${host}, port ${port}: ${reason}`,
  ],

  no_database: [
    "bad_configuration",
    ({ database }: { database: string }) => `There is no database in ${database}.`,
  ],
  file_exists: [
    "conflict",
    ({ path }: { path: string }) => `${path} is already there, and was left as it is.`,
  ],
  generate_while_broken: [
    "bad_definition",
    ({ problems }: { problems: string[] }) =>
      `Nothing was generated. Fix this first: ${problems.join(" | ")}`,
  ],
  write_failed: [
    "bad_configuration",
    ({ path, reason }: FailureParams) => `Can't write in ${path}: ${reason}.`,
  ],
  input_missing: [
    "malformed",
    ({ path }: { path: string }) => `Can't read ${path}: there is no such file.`,
  ],
  read_failed: ["malformed", ({ path, reason }: FailureParams) => `Can't read ${path}: ${reason}.`],
  export_failed: [
    "bad_configuration",
    ({ reason }: { reason: string }) => `The export failed: ${reason}.`,
  ],
  value_not_json: ["malformed", "The value is not valid JSON. For text, add --text."],
  value_inexact: ["malformed", "The value is too large a number. For text, add --text."],
  secret_not_printed: [
    "forbidden",
    ({ key, isSet }: { key: string; isSet: boolean }) =>
      `${key} is a secret, which only server code and tokens can read. It is ${isSet ? "set" : "not set"}.`,
  ],
  rotation_needs_secrets: [
    "bad_configuration",
    "Set DIALBOARD_SECRET to the new secret, and DIALBOARD_OLD_SECRET to the one in use.",
  ],
  copy_needs_target: [
    "bad_configuration",
    "Set DIALBOARD_DATABASE_URL to the database to copy to.",
  ],
  copy_wrong_secret: [
    "bad_configuration",
    ({ amount, dataDir }: { amount: number; dataDir: string }) =>
      `Nothing was copied, because DIALBOARD_SECRET can't decrypt ${count(amount, "secret")}. ` +
      `Set it to the one in use, which by default is in the file "secret" in ${dataDir}.`,
  ],
  copy_outdated: [
    "bad_configuration",
    "The SQLite database changed during the copy, so the copy is out of date. Stop whatever writes to it, and copy again into an empty database.",
  ],
});
