import { z } from "zod";
import type { Entry } from "../../catalog/compile/compile-entry.ts";
import type { CompiledRegistry } from "../../catalog/compile/compile-registries.ts";
import { listEntries } from "../../catalog/compile/find-entries.ts";
import type { Hook } from "../../catalog/declare/declarations.ts";
import { protoKeyIssues } from "../../schema/proto-keys.ts";
import { withDeadline } from "../../shared/async/deadline.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import type { DialboardError } from "../../shared/errors/dialboard-error.ts";
import type { Issue } from "../../shared/errors/issues.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import { isOutage } from "../../shared/errors/outage.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { label } from "../../shared/input/label-input.ts";
import { whyNotJson } from "../../shared/input/storable-json.ts";
import type { Json } from "../../shared/json/json.ts";
import { firstText, type ShowLabel } from "../../shared/messages/label.ts";
import { contextOf, type LayerHolder } from "../../shared/protocol/values.ts";
import { effectiveValue, type LoadedEntry, requireUsable } from "../read/effective-value.ts";

const MAX_BYTES = 1024 * 1024;

const detail = z.object({
  key: z.string().optional(),
  path: z.array(z.union([z.string(), z.number()])).default([]),
  message: label,
});
const hookIssue = z.union([label.transform((message) => detail.parse({ message })), detail]);

/**
 * A server error, not invalid input. The cause may name hosts and passwords, so it is only logged.
 */
function checkFailed(cause: unknown): DialboardError {
  return settingsError("check_failed", {}, { cause });
}

async function runHook(validate: Hook, subject: unknown, holder: LayerHolder, show: ShowLabel) {
  const result = await withDeadline(async () => {
    try {
      return await validate(subject, contextOf(holder));
    } catch (error) {
      const isBug = error instanceof TypeError || error instanceof ReferenceError;
      if (isBug || isOutage(error)) throw checkFailed(error);
      return messageOf(error) || false;
    }
  });
  if (result === undefined || result === null || result === true || result === "") return [];
  if (result === false) return [{ key: undefined, path: [], message: issueMessage("not_allowed") }];
  const parsed = z.array(hookIssue).safeParse([result].flat());
  if (parsed.success)
    return parsed.data.map(({ key, path, message: text }) => ({
      key,
      path,
      message: issueMessage("custom", { text: show(text) }),
    }));
  throw definitionError("wrong_hook_result");
}

/** What is wrong with a new value, by the entry's schema and then by its `validate`. */
export async function valueIssues(
  entry: Entry,
  value: Json,
  holder: LayerHolder,
  show = firstText,
): Promise<Issue[]> {
  const { key, schema, validate } = entry;
  const notJson = whyNotJson(value);
  if (notJson) return [issueAt(key, notJson)];
  const text = JSON.stringify(value);
  if (Buffer.byteLength(text) > MAX_BYTES) {
    throw refusal("too_large", [issueAt(key, issueMessage("value_too_large"))]);
  }
  const result = await schema.parse(value);
  if (result.issues && isOutage(result.thrown?.error)) throw checkFailed(result.thrown?.error);
  const issues = result.issues ?? (await protoKeyIssues(schema, value, text));
  if (result.issues || issues.length > 0)
    return issues.map(({ code, params, path }) => ({
      key,
      path,
      code,
      params: code === "custom" ? { text: show(String(params.text)) } : params,
    }));
  if (!validate) return [];
  const hookIssues = await runHook(validate, copyForHook(result.decoded, value), holder, show);
  return hookIssues.map(({ path, message }) => ({ key, path, ...message }));
}

/** A hook must not be able to change the value that is about to be stored. */
function copyForHook(decoded: unknown, stored: Json): unknown {
  return decoded === stored ? structuredClone(stored) : decoded;
}

export function rulesFor(
  registry: CompiledRegistry,
  keys: readonly string[],
): CompiledRegistry["rules"] {
  return registry.rules.filter(({ section }) => keys.some((key) => key.startsWith(`${section}.`)));
}

/** Fails if the rule reads a value that is missing, because its verdict would mean nothing. */
async function withAllValues<T>(
  values: object,
  toError: () => Error,
  rule: (values: object) => Promise<T>,
) {
  let isMissing = false;
  const watched = new Proxy(values, {
    get(target, name) {
      isMissing ||=
        typeof name === "string" && !(name in target) && !["then", "toJSON"].includes(name);
      return Reflect.get(target, name);
    },
  });
  return rule(watched).finally(() => {
    if (isMissing) throw toError();
  });
}

/** Runs the sections' `validate` hooks on the layers as they would be after a change. */
export async function sectionIssues(
  registry: CompiledRegistry,
  changedKeys: readonly string[],
  { owner, layers }: Omit<LoadedEntry, "entry">,
  maySee: (key: string) => boolean,
  show = firstText,
): Promise<Issue[]> {
  const unchecked = changedKeys.find((key) => registry.unchecked.has(key));
  if (unchecked !== undefined) throw settingsError("check_not_loaded", { key: unchecked });
  const holder = { owner, group: layers.at(-1)?.group };
  const issues: Issue[] = [];
  for (const { section, validate } of rulesFor(registry, changedKeys)) {
    const prefix = `${section}.`;
    const values: Record<string, unknown> = {};
    for (const entry of listEntries(registry, "code", section)) {
      const loaded = { entry, owner, layers };
      const effective = await effectiveValue(loaded);
      if (effective.failed && !maySee(entry.key)) throw checkFailed(new Error(effective.problem));
      const { decoded, value } = requireUsable(loaded, effective);
      values[entry.key.slice(prefix.length)] = copyForHook(decoded, value);
    }
    const changed = changedKeys.filter((key) => key.startsWith(prefix));
    const refuse = () => settingsError("check_not_loaded", { key: changed[0] ?? section });
    const hookIssues = await (registry.isIncomplete
      ? withAllValues(values, refuse, (watched) => runHook(validate, watched, holder, show))
      : runHook(validate, values, holder, show));
    // The rule's words may quote any value of its section.
    if (hookIssues.length > 0 && !maySee(section)) {
      issues.push(...changed.map((each) => issueAt(each, issueMessage("hidden_rule"))));
      continue;
    }
    for (const { key, path, message } of hookIssues) {
      const target = registry.entries.get(prefix + key);
      if (target?.readable) issues.push({ key: target.key, path, ...message });
      else issues.push(...changed.map((each) => issueAt(each, message)));
    }
  }
  return issues;
}
