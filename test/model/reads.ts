// What each caller reads. Every reply is searched for markers that are not the caller's to see, and
// those that say what is stored must also equal the model.
import { expect, vi } from "vitest";
import { GET_ROUTES } from "../openapi.ts";
import {
  addressOf,
  CODE,
  chainOf,
  GROUP_IDS,
  hasGrant,
  idOrNull,
  isHidden,
  isSecret,
  KEYS,
  liveGroups,
  liveLayers,
  MARKERS,
  markerOf,
  may,
  maySeeProposal,
  resolve,
  visibleChanges,
} from "./model.ts";
import { handleOf, REGISTRY, withQuery } from "./product.ts";
import { decisionRefusals } from "./proposal-rules.ts";
import { exportOf } from "./requests.ts";

const READABLE_KEYS = KEYS.filter((key) => !isHidden(key));

const HISTORY = `/history?registry=${REGISTRY}&limit=500`;

const sortedBy = (field, items) => items.toSorted((a, b) => a[field].localeCompare(b[field]));
const hasAdminPages = (person) => person.isStaff || person.grants.length > 0;
const readableBy = (person, layers) => layers.filter((layer) => may(person, "read", layer));

function markersInChange({ layer, what, key, before, after }) {
  if (what === "place") return [layer.place.title, before?.title, after?.title];
  return what === "value" && isSecret(key) ? [] : [before, after];
}

/** A layer shows what applies in it, and what would apply after a reset. */
function markersInLayer(layer) {
  const chain = chainOf(layer);
  return READABLE_KEYS.flatMap((key) => {
    const { value, lockReason } = resolve(chain, key);
    if (isSecret(key)) return [lockReason];
    return [value, lockReason, resolve(chain.slice(0, -1), key).value];
  });
}

export function markersFor(model, person): Set<string> {
  const markers = [markerOf("name", person.name)];
  for (const { name, own } of Object.values(model.people))
    if (own && may(person, "read", own)) markers.push(markerOf("name", name));
  for (const layer of readableBy(person, liveLayers(model))) markers.push(...markersInLayer(layer));
  for (const { reason, changes } of model.history)
    for (const change of visibleChanges(person, changes))
      markers.push(reason, ...markersInChange(change));
  for (const { reason, comments, changes } of visibleProposals(model, person))
    markers.push(reason, ...comments, ...visibleChanges(person, changes).flatMap(markersInChange));
  return new Set(markers);
}

export function expectOnly(allowed, text, where) {
  const others = (text.match(MARKERS) ?? []).filter((marker) => !allowed.has(marker));
  if (others.length > 0) expect.fail(`${where} shows ${others}, which is not theirs: ${text}`);
}

function visibleProposals(model, person) {
  return model.proposals.filter((proposal) => maySeeProposal(person, proposal));
}

/** One line for a change, from the model. */
export function lineOfChange({ layer, what, key, before, after }) {
  if (what === "place") return `${layer.id} place: ${before?.title} to ${after?.title}`;
  if (what === "value" && isSecret(key)) return `${layer.id} ${key}: a secret`;
  return `${layer.id} ${key} ${what}: ${before} to ${after}`;
}

/** The same line, from the product. */
export function lineOfItem({ owner, group, key, action, before, after, secret }) {
  const id = owner ?? group ?? "shared";
  if (key === "") return `${id} place: ${before?.title} to ${after?.title}`;
  if (secret) return `${id} ${key}: a secret`;
  return `${id} ${key} ${action.endsWith("lock") ? "lock" : "value"}: ${before} to ${after}`;
}

const isOfLayers = ({ registry, action }) => registry === REGISTRY && action !== "erase";

/** To somebody who can't see the group that has an id now, that id means their own earlier groups. */
function checkHistory({ model, person, layer, body, same }) {
  const isAskedFor = (changed) =>
    !layer || (may(person, "read", layer) ? changed === layer : changed.id === layer.id);
  const expected = new Map();
  for (const { reason, changes } of model.history)
    for (const change of visibleChanges(person, changes))
      if (isAskedFor(change.layer)) expected.set(`${reason} ${lineOfChange(change)}`, change);
  const items = new Map();
  for (const item of body.changes.filter(isOfLayers))
    items.set(`${item.reason} ${lineOfItem(item)}`, item);
  same([...items.keys()].sort(), [...expected.keys()].sort());

  for (const [line, item] of items) {
    const sameInLine = (shown, wanted) => same(`${line}: ${shown}`, `${line}: ${wanted}`);
    checkGroupsNamed(person, item, expected.get(line), sameInLine);
  }
}

/** A change never has the title of a later group with the same id, or the id of another's group. */
function checkGroupsNamed(person, item, change, same) {
  if (item.group && item.ownerLabel) same(item.ownerLabel, change.layer.place.title);
  for (const side of ["before", "after"]) {
    const group = change[side]?.parent;
    if (group?.kind !== "group") continue;
    const label = item[`${side}Label`];
    if (label) same(label, group.place.title);
    const id = item.group ? item[side].parent : item[side];
    same(id, may(person, "read", group) ? group.id : "(another group)");
  }
}

function expectedProposal(person, { id, status, reason, comments, changes }) {
  const lines = visibleChanges(person, changes).map(lineOfChange);
  return { id, status, reason, comments, changes: lines.sort() };
}

function shownProposal({ id, status, reason, steps, changes }) {
  const comments = steps.flatMap(({ comment }) => comment?.match(/^#comment-\d+#$/) ?? []);
  return { id, status, reason, comments, changes: changes.map(lineOfItem).sort() };
}

function expectedValue(layer, key) {
  const { value, source, lockReason } = resolve(chainOf(layer), key);
  return {
    value: isSecret(key) ? undefined : value,
    source: source?.kind ?? "default",
    group: source && (idOrNull(source) ?? undefined),
    lockReason,
  };
}

const shownValue = ({ value, source, group, lockReason }) => ({ value, source, group, lockReason });

const mayReadLayer = ({ person, layer }) => may(person, "read", layer);
const mayInspect = (read) => mayReadLayer(read) && hasAdminPages(read.person);
const needsAdminPages = ({ person }) => hasAdminPages(person);

/**
 * `about` is what the route is asked about. `allows` says who gets an answer, and `check` compares
 * it with the model. A route that is not listed is asked about each layer, and searched for markers.
 */
const ROUTES = {
  "/api/v1/me": {
    about: "all",
    allows: () => true,
    check({ person, body, same }) {
      const grants = (body.grants ?? []).filter(({ group }) => group !== undefined);
      same(
        grants.map(({ group, may }) => `${may} ${group}`).sort(),
        person.grants.map(({ group, may }) => `${may} ${group.id}`).sort(),
      );
    },
  },
  "/api/v1/history": {
    about: "all and layer",
    query: { registry: REGISTRY, limit: 500 },
    allows: ({ person, layer }) => hasAdminPages(person) || !layer || layer === person.own,
    check: checkHistory,
  },
  "/api/v1/proposals": {
    about: "all",
    query: { limit: 100 },
    allows: () => true,
    check({ model, person, body, same }) {
      const expected = visibleProposals(model, person).map((each) =>
        expectedProposal(person, each),
      );
      same(body.proposals.map(shownProposal), expected.reverse());
    },
  },
  "/api/v1/proposals/:id": {
    about: "proposal",
    allows: ({ person, proposal }) => maySeeProposal(person, proposal),
    check: ({ person, proposal, body, same }) =>
      same(shownProposal(body), expectedProposal(person, proposal)),
  },
  "/api/v1/export": {
    about: "all",
    query: { owners: true },
    allows: needsAdminPages,
    check: ({ model, person, body, same }) =>
      same({ groups: {}, members: {}, ...body.registries[REGISTRY] }, exportOf(model, person)),
  },
  "/api/v1/registries/:registry/groups": {
    about: "all",
    allows: needsAdminPages,
    check({ model, person, body, same }) {
      const { groups } = exportOf(model, person);
      same(
        Object.fromEntries(body.groups.map(({ id, title, parent }) => [id, [title, parent]])),
        Object.fromEntries(
          Object.entries(groups).map(([id, { title, parent }]) => [id, [title, parent]]),
        ),
      );
    },
  },
  "/api/v1/registries/:registry/values": {
    query: { detail: true },
    allows: mayReadLayer,
    check: ({ layer, body, same }) =>
      same(
        Object.entries(body.values).map(([key, value]) => [key, shownValue(value)]),
        READABLE_KEYS.map((key) => [key, expectedValue(layer, key)]),
      ),
  },
  "/api/v1/registries/:registry/values/:key": {
    allows: (read) => mayReadLayer(read) && !isHidden(read.key),
    check: ({ layer, key, body, same }) => same(shownValue(body), expectedValue(layer, key)),
  },
  "/api/v1/registries/:registry/inspect/:key": {
    allows: (read) => mayInspect(read) && !isHidden(read.key),
    check({ model, person, layer, key, body, same }) {
      const counted = readableBy(person, model.owners).filter(
        (owner) =>
          owner.values.has(key) && (layer.kind !== "group" || chainOf(owner).includes(layer)),
      );
      same(body.overrides.owners, counted.length);
    },
  },
  "/api/v1/registries/:registry/chain": {
    allows: mayInspect,
    check({ person, layer, body, same }) {
      const [, ...around] = chainOf(layer).filter(({ kind }) => kind !== "owner");
      const titleOf = (group) => (may(person, "read", group) ? group.place.title : undefined);
      same(
        body.groups,
        around.map((group) => ({ id: group.id, title: titleOf(group) })),
      );
    },
  },
  "/api/v1/registries/:registry/owner": { about: "owner with group" },
  "/api/v1/registries/:registry/owners": {
    about: "all",
    allows: needsAdminPages,
    check({ model, person, body, same }) {
      const members = body.owners.filter(({ email }) => email !== "staff@example.com");
      const expected = readableBy(person, model.owners);
      same(members.map(({ id }) => id).sort(), expected.map(({ id }) => id).sort());
    },
  },
  "/api/v1/registries/:registry/overrides/:key": {
    about: "key",
    allows: ({ person, key }) => hasAdminPages(person) && !isHidden(key),
    check({ model, person, key, body, same }) {
      const expected = readableBy(person, model.owners)
        .filter(({ values }) => values.has(key))
        .map(({ id, values }) => ({ id, value: isSecret(key) ? undefined : values.get(key) }));
      const shown = body.overrides.map(({ owner, value }) => ({ id: owner, value }));
      same([body.total, sortedBy("id", shown)], [expected.length, sortedBy("id", expected)]);
    },
  },
  "/api/v1/waiting-proposals": {
    about: "all",
    allows: () => true,
    check({ model, person, body, same }) {
      const mayApprove = (proposal) => decisionRefusals(person, proposal, "approve").length === 0;
      same(body.count, model.proposals.filter(mayApprove).length);
    },
  },
  "/api/v1/overview": { about: "all" },
  "/api/user-preferences": { about: "all" },
  "/api/user-preferences/:identifier": { about: "key" },
  "/api/v1/settings/own/all": { about: "all" },
};

/** These say nothing about any layer of the registry, so they are asked once, after the last step. */
const UNCHANGING = [
  /^\/api\/(health|metrics|global-preferences)/,
  /^\/api\/v1\/(openapi|site|catalog|discovery|search|files|webhooks|run-due|settings\/app)/,
  /^\/api\/v1\/(accounts|tokens|registries)$/,
  /^\/api\/v1\/registries\/:registry($|\/outline|\/options|\/labels)/,
];
/** These sign somebody in, or are streams. `checkEvents` reads the stream of changes. */
const NOT_ASKED = [/^\/api\/auth\//, /\/events$/];

const isAmong = (patterns, path) => patterns.some((pattern) => pattern.test(path));
const ASKED = GET_ROUTES.filter((path) => !isAmong(NOT_ASKED, path));

/** The ways to ask a route. Each has what it is about, and its query. */
function questionsFor(path, { layers, keys, proposals }) {
  const keysAsked = /:key|:identifier/.test(path) ? keys : [undefined];
  const aboutLayers = layers.flatMap((layer) =>
    keysAsked.map((key) => ({ layer, key, query: addressOf(layer) })),
  );
  const byKind = (kind) => layers.filter((layer) => layer.kind === kind);
  switch (ROUTES[path]?.about ?? (isAmong(UNCHANGING, path) ? "key" : "layer")) {
    case "all":
      return [{}];
    case "all and layer":
      return [{}, ...aboutLayers.filter(({ layer }) => layer.kind !== "shared")];
    case "key":
      return keysAsked.map((key) => ({ key }));
    case "proposal":
      return proposals.map((proposal) => ({ proposal }));
    case "owner with group":
      return byKind("owner").flatMap(({ id }) =>
        [undefined, ...byKind("group")].map((group) => ({
          query: { owner: id, group: group?.id },
        })),
      );
    default:
      return aboutLayers;
  }
}

function urlOf(path, { key, proposal, query }) {
  const filled = path
    .replace(":registry", REGISTRY)
    .replace(/:key|:identifier/, key)
    .replace(":id", proposal?.id ?? "1");
  if (filled.includes(":")) throw new Error(`The model test must learn how to ask ${path}`);
  return withQuery(filled, { ...ROUTES[path]?.query, ...query });
}

async function checkRoutes(model, product, person, paths, focus) {
  const allowed = markersFor(model, person);
  async function ask(path, question) {
    const url = urlOf(path, question);
    const where = `${person.name}'s GET ${url}`;
    const { status, text, body } = await product.send(person, "GET", url);
    expectOnly(allowed, text, where);
    const { allows, check } = ROUTES[path] ?? {};
    const read = { model, person, ...question };
    const statuses = allows?.(read) ? [200] : [403, 404];
    if (status >= 500 || (allows && !statuses.includes(status)))
      expect.fail(`${where} got ${status}: ${text}`);
    const same = (shown, expected) => expect(shown, where).toEqual(expected);
    if (status === 200) check?.({ ...read, body, same });
  }
  // All must have finished before a failure closes the server.
  const results = await Promise.allSettled(
    paths.flatMap((path) => questionsFor(path, focus).map((question) => ask(path, question))),
  );
  for (const result of results) if (result.status === "rejected") throw result.reason;
}

/** Code reads everything, so this also shows that secrets and hidden values are kept. */
async function checkCode(model, product) {
  const handles = Object.fromEntries(KEYS.map((key) => [key, handleOf(key)]));
  for (const layer of liveLayers(model)) {
    const { result } = await product.call("getAll", handles, addressOf(layer));
    const expected = KEYS.map((key) => [key, resolve(chainOf(layer), key).value]);
    expect(result, `${layer.id} in code`).toEqual(Object.fromEntries(expected));
  }
  const { result: groups } = await product.call("getGroups", REGISTRY);
  expect(sortedBy("id", groups), "the groups in code").toMatchObject(
    sortedBy("id", liveGroups(model)).map(({ id, place }) => ({ id, title: place.title })),
  );
}

/** A revert needs the ids and times that the product gave to the changes. */
export async function learnIds(model, product) {
  const { body } = await product.send(model.people.staff, "GET", HISTORY);
  for (const changeSet of model.history)
    changeSet.logged = body.changes.filter(({ reason }) => reason === changeSet.reason);
}

/**
 * Everybody asks every route that can change. The lists are read whole. The routes for one layer,
 * entry or proposal are asked about what changed last, as asking about all would be too slow.
 */
export async function checkAfterStep(model, product, people) {
  const { layer, key } = model.history.at(-1)?.changes[0] ?? { layer: model.shared };
  const focus = {
    layers: [chainOf(layer).findLast(({ exists }) => exists)],
    keys: [key || "text"],
    proposals: model.proposals.slice(-1),
  };
  const paths = ASKED.filter((path) => !isAmong(UNCHANGING, path));
  for (const person of people) await checkRoutes(model, product, person, paths, focus);
  await checkCode(model, product);
}

/** Everybody asks every route about everything, and about the ids that no group has now. */
export async function checkEverything(model, product) {
  const focus = { layers: liveLayers(model), keys: KEYS, proposals: model.proposals };
  const freeIds = GROUP_IDS.filter((id) => !liveGroups(model).some((group) => group.id === id));
  for (const person of Object.values(model.people)) {
    await checkRoutes(model, product, person, ASKED, focus);
    for (const group of freeIds)
      for (const path of ["/history", "/proposals", `/registries/${REGISTRY}/values`]) {
        const url = withQuery(path, { registry: REGISTRY, group });
        const { text } = await product.send(person, "GET", url);
        expectOnly(markersFor(model, person), text, `${person.name}'s GET ${url}`);
      }
  }
}

/**
 * Replays each person's events from the start. They hear of their own changes, and of those to the
 * layers that they inherit from. It makes one more change, by which it knows that a stream is complete.
 */
export async function checkEvents(model, product) {
  await product.call("set", handleOf("text"), "the end");
  const { body } = await product.send(model.people.staff, "GET", HISTORY);
  const [last, ...logged] = body.changes.filter(isOfLayers);
  const changes = new Map();
  for (const { reason, changes: inSet } of model.history)
    for (const change of visibleChanges(CODE, inSet))
      changes.set(`${reason} ${lineOfChange(change)}`, change);

  for (const person of Object.values(model.people)) {
    const granted = person.grants.map(({ group }) => group);
    const starts = person.isStaff ? [model.shared] : [person.own ?? [], granted].flat();
    if (starts.length === 0) continue;
    const inherited = starts.flatMap((layer) => chainOf(layer));
    const { stream } = await product.send(person, "GET", "/events?lastEventId=0.0");
    await vi.waitFor(() => expect(stream.events.at(-1)?.id).toBe(last.id), {
      timeout: 10_000,
      interval: 5,
    });
    const heard = new Set(stream.events.map(({ id }) => id));
    const wrong = logged.filter((item) => {
      const { layer } = changes.get(`${item.reason} ${lineOfItem(item)}`);
      return heard.has(item.id) !== (hasGrant(person, "read", layer) || inherited.includes(layer));
    });
    const lines = wrong.map(
      (item) => `${heard.has(item.id) ? "heard" : "missed"} ${item.reason} ${lineOfItem(item)}`,
    );
    expect(lines, `${person.name}'s events`).toEqual([]);
  }
}
