import { z } from "zod";
import { hook } from "../../catalog/declare/declarations.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { languageOptions } from "../../shared/input/label-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { openOptions } from "../in-code/open-options.ts";
import type { Variables } from "../project/project-options.ts";
import { BASE_PATH } from "../server/base-path.ts";
import { brandingOptions } from "../server/branding-options.ts";
import type { DialboardOptions, HostRequest } from "./host-types.ts";

const text = z.string().optional();

// Strict, because a misspelt "identify" would turn Dialboard's own accounts on.
const hostOptions = z.strictObject({
  ...openOptions,
  ...brandingOptions,
  ...languageOptions,
  basePath: z
    .string()
    .regex(BASE_PATH, failWith(issueMessage("wrong_base_path")))
    .optional(),
  identify: hook.optional(),
  users: z.object({ search: hook, find: hook.optional() }).optional(),
  signInUrl: text,
  databaseUrl: text,
  dataDir: text,
  secret: text,
  url: text,
});

export type HostOptions = DialboardOptions<HostRequest> & { basePath: string };

export function checkHostOptions(options: DialboardOptions<HostRequest>): HostOptions {
  try {
    parseInput(hostOptions, options, { name: "options" });
  } catch (cause) {
    throw setupError("wrong_host_option", { reason: messageOf(cause) });
  }
  if (options.users && !options.identify) throw setupError("users_need_identify");
  return { ...options, basePath: (options.basePath ?? "").replace(/\/$/, "") };
}

/** The environment, with the options in place of their variables. */
export function variablesFor(options: HostOptions, env: Variables): Variables {
  const url = (options.url || env.DIALBOARD_URL)?.replace(/\/$/, "");
  return {
    ...env,
    DIALBOARD_DATABASE_URL: options.databaseUrl || env.DIALBOARD_DATABASE_URL,
    DIALBOARD_DATA_DIR: options.dataDir || env.DIALBOARD_DATA_DIR,
    DIALBOARD_SECRET: options.secret || env.DIALBOARD_SECRET,
    DIALBOARD_TITLE: options.title || env.DIALBOARD_TITLE,
    DIALBOARD_LOGO: options.logo || env.DIALBOARD_LOGO,
    DIALBOARD_ACCENT: options.accent || env.DIALBOARD_ACCENT,
    DIALBOARD_ENVIRONMENT: options.environment || env.DIALBOARD_ENVIRONMENT,
    // Clients are given the address with the base path, and may share the variable.
    DIALBOARD_URL: url?.endsWith(options.basePath)
      ? url.slice(0, url.length - options.basePath.length)
      : url,
  };
}
