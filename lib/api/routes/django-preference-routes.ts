import { Hono } from "hono";
import { z } from "zod";
import { listEntries, lookUpEntry } from "../../catalog/compile/find-entries.ts";
import { shownEntry } from "../../settings/languages/shown-definitions.ts";
import type { LoadedEntry } from "../../settings/read/effective-value.ts";
import { loadEntries, loadEntry } from "../../settings/read/load-entries.ts";
import { valueReply } from "../../settings/read/value-reply.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { sentenceOf } from "../../shared/errors/issue-messages.ts";
import { describeIssues } from "../../shared/errors/issues.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { isJsonObject, type Json } from "../../shared/json/json.ts";
import { PROBLEM_TYPE } from "../../shared/protocol/replies.ts";
import {
  type AllowedLayer,
  changeSetFor,
  requireEntry,
  requireSiteOrOwn,
  type SiteOrOwn,
} from "../access.ts";
import type { ApiContext, ApiEnv } from "../context.ts";
import { documented } from "../openapi/operation.ts";
import { anyJson, checkChangeCount, jsonFields, readJson, readQuery } from "../read-request.ts";
import { choicesOf, coerce, fieldOf } from "./django-fields.ts";

const item = z.object({
  section: z.string().nullable(),
  name: z.string(),
  identifier: z.string(),
  default: z.unknown(),
  value: z.unknown(),
  verbose_name: z.string(),
  help_text: z.string().nullable(),
  additional_data: z.object({ choices: z.array(z.tuple([z.unknown(), z.string()])).optional() }),
  field: z.object({
    class: z.string(),
    widget: z.object({ class: z.string() }),
    input_type: z.string().nullable(),
  }),
});
const invalid = z.object({ value: z.array(z.string()) });
const EMPTY = "empty payload";
const listQuery = z.object({ section: z.string().optional() });
const oneValue = z.object({ value: anyJson.optional() });

const toIdentifier = (key: string) => key.replaceAll(".", "__");

/**
 * A name may end with one underscore but can't start with one. So in "___", the last two
 * underscores stand for the dot.
 */
const toKey = (identifier: string) => identifier.replace(/__(?!_)/g, ".");

async function toItem(
  loaded: LoadedEntry,
  { project, registry, access }: AllowedLayer,
  throwIfUnreadable = false,
) {
  const entry = shownEntry(project, registry.name, loaded.entry.key) ?? loaded.entry;
  const { secrets } = access.caller;
  const resolved = await valueReply(loaded, { detail: true, secrets, throwIfUnreadable });
  const choices = choicesOf(entry);
  return {
    section: entry.parent === undefined ? null : toIdentifier(entry.parent),
    name: entry.name,
    identifier: toIdentifier(entry.key),
    default: resolved.default,
    value: resolved.value ?? null,
    verbose_name: entry.title,
    help_text: entry.description ?? null,
    additional_data: choices.length > 0 ? { choices } : {},
    field: fieldOf(entry),
  };
}

/** Resolves to the saved items, or to the validation errors by identifier. */
async function save(c: ApiContext, allowed: AllowedLayer, given: [string, Json][]) {
  const { registry, audience } = allowed;
  checkChangeCount(given);
  const errors = new Map<string, { value: string[] }>();
  const addError = (identifier: string, message: string) =>
    errors.set(identifier, { value: [...(errors.get(identifier)?.value ?? []), message] });

  const identifiers = new Map<string, string>();
  const changes = [];
  for (const [identifier, value] of given) {
    const entry = lookUpEntry(registry, toKey(identifier), audience);
    if (entry) {
      identifiers.set(entry.key, identifier);
      changes.push({ key: entry.key, value: await coerce(entry, value) });
    } else addError(identifier, sentenceOf(issueMessage("unknown_preference")));
  }
  try {
    const { loadedEntries } = await c.env.write(changeSetFor(allowed, changes), {
      dryRun: errors.size > 0,
    });
    if (errors.size === 0)
      return Promise.all(loadedEntries.map((loaded) => toItem(loaded, allowed)));
  } catch (error) {
    if (!(error instanceof DialboardError) || error.code !== "invalid") throw error;
    for (const issue of error.issues)
      addError(identifiers.get(issue.key) ?? toIdentifier(issue.key), describeIssues([issue]));
  }
  return errors;
}

/** The routes of django-dynamic-preferences, for the site's settings or the caller's own. */
export function djangoPreferenceRoutes(whose: SiteOrOwn) {
  const noun = whose === "site" ? "GlobalPreference" : "UserPreference";
  const entryInPath = (c: ApiContext, allowed: AllowedLayer) =>
    requireEntry(allowed, toKey(c.req.param("identifier") ?? ""));

  async function update(c: ApiContext) {
    const allowed = await requireSiteOrOwn(c, whose, "change");
    const { key } = entryInPath(c, allowed);
    const { value } = parseInput(oneValue, await readJson(c), { name: "body" });
    if (value === undefined) return c.json({ value: [sentenceOf(issueMessage("required"))] }, 400);
    const result = await save(c, allowed, [[toIdentifier(key), value]]);
    if (Array.isArray(result)) return Response.json(result[0]);
    return c.json({ value: [...result.values()].flatMap((each) => each.value) }, 400);
  }
  const updating = (verb: string) =>
    documented({
      id: verb + noun,
      summary: "Django style: set one value",
      body: oneValue,
      replies: { 200: item, 400: [invalid, PROBLEM_TYPE] },
    });

  return new Hono<ApiEnv>()
    .get(
      "/",
      documented({
        id: `list${noun}s`,
        summary: "Django style: list entries with their values",
        query: listQuery,
        replies: { 200: z.array(item) },
      }),
      async (c) => {
        const allowed = await requireSiteOrOwn(c, whose, "read");
        const { registry, audience } = allowed;
        const { section } = readQuery(c, listQuery);
        const entries = listEntries(registry, audience, section ? toKey(section) : undefined);
        const loadedEntries = await loadEntries(c.env, allowed, entries);
        return Response.json(
          await Promise.all(loadedEntries.map((loaded) => toItem(loaded, allowed))),
        );
      },
    )
    .post(
      "/bulk",
      documented({
        id: `set${noun}s`,
        summary: "Django style: set several values, all or none",
        body: jsonFields,
        replies: {
          200: z.array(item),
          400: [z.union([z.record(z.string(), invalid), z.literal(EMPTY)]), PROBLEM_TYPE],
        },
      }),
      async (c) => {
        const allowed = await requireSiteOrOwn(c, whose, "change");
        const body = parseInput(jsonFields, await readJson(c), { name: "body" });
        const { preferences, ...others } = body;
        const isWrapped =
          isJsonObject(preferences) &&
          Object.keys(others).length === 0 &&
          !lookUpEntry(allowed.registry, "preferences", allowed.audience);
        const given = Object.entries(isWrapped ? preferences : body);
        if (given.length === 0) return c.json(EMPTY, 400);
        const result = await save(c, allowed, given);
        return Array.isArray(result)
          ? Response.json(result)
          : c.json(Object.fromEntries(result), 400);
      },
    )
    .get(
      "/:identifier",
      documented({
        id: `get${noun}`,
        summary: "Django style: one entry with its value",
        replies: { 200: item },
      }),
      async (c) => {
        const allowed = await requireSiteOrOwn(c, whose, "read");
        const loaded = await loadEntry(c.env, allowed, entryInPath(c, allowed));
        return Response.json(await toItem(loaded, allowed, true));
      },
    )
    .put("/:identifier", updating("put"), update)
    .patch("/:identifier", updating("patch"), update);
}
