import { text } from "node:stream/consumers";
import { findEntry, findRegistry } from "../../catalog/compile/find-entries.ts";
import { loadEntry } from "../../settings/read/load-entries.ts";
import { valueReply } from "../../settings/read/value-reply.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { InexactNumberError, type Json, parseJson } from "../../shared/json/json.ts";
import { asCommand, openForCommand, type RootOption } from "../open-for-command.ts";
import { finish } from "../terminal.ts";

interface ValueOptions extends RootOption {
  owner?: string;
  group?: string;
  reason?: string;
  json?: boolean;
  text?: boolean;
}

export async function get(name: string, key: string, options: ValueOptions) {
  const project = await openForCommand(options, "read");
  const registry = findRegistry(project.definitions(), name);
  const loaded = await loadEntry(
    project,
    { registry, owner: options.owner, group: options.group },
    findEntry(registry, key, "code"),
  );
  const resolved = await valueReply(loaded, { throwIfUnreadable: true });
  if (resolved.problem) console.error(resolved.problem);
  if (resolved.secret && !options.json) {
    throw setupError("secret_not_printed", { key, isSet: resolved.source !== "default" });
  }
  finish([JSON.stringify(options.json ? resolved : resolved.value, null, 2)]);
}

export async function set(name: string, key: string, given: string, options: ValueOptions) {
  const input = given === "-" ? (await text(process.stdin)).replace(/\r?\n$/, "") : given;
  await change(name, key, { value: options.text ? input : readValue(input) }, options);
}

export function reset(name: string, key: string, options: ValueOptions) {
  return change(name, key, { reset: true }, options);
}

/** Parses JSON, and falls back to plain text. Throws if the input looks like mistyped JSON. */
function readValue(input: string): Json {
  try {
    return parseJson(input);
  } catch (cause) {
    const isNumber = /^-?\d[\d.eE+-]*$/.test(input) && cause instanceof InexactNumberError;
    if (!isNumber && !/^\s*["[{]/.test(input)) return input;
    // The parser's own message would quote the value, which may be a secret.
    throw setupError(isNumber ? "value_inexact" : "value_not_json");
  }
}

async function change(
  name: string,
  key: string,
  edit: { value: Json } | { reset: true },
  options: ValueOptions,
) {
  const project = await openForCommand(options, "write");
  const registry = findRegistry(project.definitions(), name);
  const parts = [
    { registry, owner: options.owner, group: options.group, changes: [{ key, ...edit }] },
  ];
  const { writes } = await project.write({ ...asCommand(project, options.reason), parts });
  await project.close();
  finish([
    writes.length === 0 ? "Nothing changed." : `${"reset" in edit ? "Reset" : "Set"} ${key}.`,
  ]);
}
