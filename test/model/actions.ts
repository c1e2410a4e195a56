// What people and the application do. Each action turns its arguments into a step, or into nothing
// if they make no sense now. A step says how to ask the product, and what the model expects of it.
import {
  addressOf,
  CODE,
  chainOf,
  customerOf,
  findLayer,
  hasGrant,
  idOrNull,
  isForCodeOnly,
  liveLayers,
  markerOf,
  may,
  maySeeChange,
  needsApproval,
  newCustomer,
  type Person,
  TEAMS,
  visibleChanges,
} from "./model.ts";
import { handleOf, REGISTRY, withQuery } from "./product.ts";
import { decisionRefusals, isStillValid } from "./proposal-rules.ts";
import { lineOfChange, lineOfItem } from "./reads.ts";
import { exportOf, groupRequest, importRequest, revertRequest } from "./requests.ts";
import {
  commit,
  endedBy,
  isSameRow,
  keysIn,
  NO_RIGHT,
  planWrite,
  type Refusal,
  removedBy,
} from "./write-rules.ts";

export interface Step {
  person: Person;
  send(product, query?): Promise<{ status: number; text: string; body? }>;
  refusals: Refusal[];
  /** What is worth counting about this step, unless it is refused. */
  situations: string[];
  /** What the route's preview must say. */
  preview?: { cancelledProposals: number; endedGrants: number; skips: boolean };
  /** Changes the model, unless the step is refused. */
  apply(body): void;
}

const AT = `/registries/${REGISTRY}`;
const FAR_AHEAD = "9999-01-01T00:00:00Z";

const marker = (model, kind) => markerOf(kind, model.steps);
const personOf = (model, name) => (name === "code" ? CODE : model.people[name]);

/** A step that changes something now, or with `proposed`, proposes to. */
function writeStep(model, person, request, send, proposed = undefined): Step {
  const reason = marker(model, "reason");
  const plan = planWrite(model, person, request);
  const { changes, refusals } = plan;
  if (plan.needsApproval && !proposed) refusals.push({ code: "needs_approval", why: "risky" });
  if (proposed && changes.length === 0) refusals.push({ code: "invalid", why: "no change" });
  const waits = proposed && (plan.needsApproval || proposed.at !== undefined);
  return {
    person,
    send,
    refusals,
    situations: waits
      ? [`a proposal waits, ${proposed.linkMaker ? "from a link" : `for ${kindOf(changes[0])}`}`]
      : [...(request.situations ?? []), ...situationsIn(model, changes)],
    apply(body) {
      if (!waits) commit(model, changes, reason);
      if (!proposed) return;
      const waitingAs = plan.needsApproval ? "pending" : "scheduled";
      model.proposals.push({
        ...proposed,
        id: body.proposal ?? body.id,
        status: waits ? waitingAs : "applied",
        author: person,
        reason,
        request,
        changes,
        comments: [],
      });
    },
  };
}

function kindOf(change) {
  if (change?.what === "place")
    return TEAMS.includes(change.after?.parent.id) ? "a move into a team" : "another move";
  return TEAMS.includes(change?.layer.id) ? "a team's value" : "another value";
}

function situationsIn(model, changes) {
  const ended = endedBy(model, changes);
  const situations = [];
  for (const proposal of ended.proposals)
    situations.push(`a removal cancels a proposal for ${kindOf(proposal.changes[0])}`);
  if (ended.grants.some(({ group }) => TEAMS.includes(group.id)))
    situations.push(
      `a ${removedBy(changes).length > 0 ? "removal" : "handover"} ends a grant on a team`,
    );
  for (const { layer, what, key, before, after } of changes) {
    if (what === "value" && after && TEAMS.includes(layer.id))
      situations.push(`a team gets a ${key}`);
    if (what === "value" && after && layer.kind === "owner")
      situations.push("an owner gets a value");
    if (isForCodeOnly(key) && removedBy(changes).includes(layer))
      situations.push("a value that is for code only is removed");
    if (what === "lock") situations.push(after ? "an entry is locked" : "an entry is unlocked");
    if (what !== "place") continue;
    if (TEAMS.includes(layer.id) && !after) situations.push("a team is removed");
    if (!before && after.belongsTo === "customer") situations.push("a customer makes a team");
    if (!before || !after) continue;
    if (layer.kind === "owner" && TEAMS.includes(after.parent.id))
      situations.push("an owner joins a team");
    const customers = [customerOf(before.parent), customerOf(after.parent)];
    if (customers.every(Boolean) && customers[0] !== customers[1])
      situations.push(`the other customer gets the ${layer.kind}`);
  }
  return [...new Set(situations)];
}

/** A step by a route that has a preview. `route` is its method, path, query and body. */
function operationStep(model, person, request, route, propose = false): Step {
  const reason = marker(model, "reason");
  const send = (product, query = {}) => {
    const path = withQuery(route.path, { ...route.query, ...query, reason, propose });
    return product.send(person, route.method, path, route.body);
  };
  const ended = endedBy(model, planWrite(model, person, request).changes);
  return {
    ...writeStep(model, person, request, send, propose ? {} : undefined),
    preview: {
      cancelledProposals: ended.proposals.length,
      endedGrants: ended.grants.length,
      skips: request.skips ?? false,
    },
  };
}

/** Code calls `changeGroups` with `changes`. A person takes the route. */
function groupStep(model, { by, propose }, request, changes, route): Step {
  if (by !== "code") return operationStep(model, model.people[by], request, route, propose);
  const options = { reason: marker(model, "reason") };
  const send = (product) => product.call("changeGroups", REGISTRY, changes, options);
  return writeStep(model, CODE, request, send);
}

/** Makes, renames or moves a group. `from` is "true", "untrue" or left out. */
function putGroup(model, { by, id, parent: parentName, from: claim, member, propose }) {
  const group = findLayer(model, id);
  const parent = parentName && findLayer(model, parentName);
  if (parentName && !parent) return undefined;
  const present = group?.place.parent;
  const untrue = present === model.shared ? group : model.shared;
  const from = group && claim && (claim === "true" ? present : untrue);
  const title = marker(model, "title");
  const request = groupRequest(model, personOf(model, by), { id, title, parent, from });
  const body = { title, parent: parent && idOrNull(parent), from: from && idOrNull(from) };
  const changes = { groups: [{ id, ...body }] };
  if (!member) {
    const route = { method: "PUT", path: `${AT}/groups/${id}`, body };
    return groupStep(model, { by, propose }, request, changes, route);
  }
  // As an application signs up a customer: the group and its first member in one call.
  const [made] = request.places.keys();
  const owner = findLayer(model, member);
  request.places.set(owner, { parent: made });
  changes.owners = [{ owner: owner.id, group: id }];
  const route = { method: "PATCH", path: `${AT}/groups`, body: changes };
  return groupStep(model, { by, propose }, request, changes, route);
}

function removeGroup(model, args) {
  const { id } = args;
  const group = findLayer(model, id);
  if (!group) return undefined;
  const request = { places: new Map([[group, undefined]]) };
  const route = { method: "DELETE", path: `${AT}/groups/${id}` };
  return groupStep(model, args, request, { groups: [{ id, remove: true }] }, route);
}

function moveOwner(model, args) {
  const owner = findLayer(model, args.member);
  const parent = findLayer(model, args.to);
  if (!parent || parent === owner.place.parent) return undefined;
  const request = { places: new Map([[owner, { parent }]]) };
  const body = { group: idOrNull(parent) };
  const route = { method: "PUT", path: `${AT}/owner`, query: addressOf(owner), body };
  return groupStep(model, args, request, { owners: [{ owner: owner.id, ...body }] }, route);
}

/** Sets, resets, locks or unlocks. `when` is "now", "propose" or "schedule". */
function changeValue(model, { by, layer: name, key, action, when }) {
  const layer = findLayer(model, name);
  const isLock = action === "toggle lock";
  if (!layer || (isLock && (layer.kind === "owner" || by === "code"))) return undefined;
  if (action === "reset" && !layer.values.has(key)) return undefined;
  const person = personOf(model, by);
  const reason = marker(model, "reason");
  const value = action === "set" ? marker(model, "value") : undefined;
  const locked = !layer.locks.has(key);
  const edit = isLock
    ? { layer, what: "lock", key, after: locked ? reason : undefined }
    : { layer, what: "value", key, after: value };
  const request = { edits: [edit] };
  const valueChange = value ? { value } : { reset: true };

  if (person === CODE) {
    const edits = [{ setting: handleOf(key), ...addressOf(layer), ...valueChange }];
    return writeStep(model, CODE, request, (product) => product.call("change", edits, { reason }));
  }
  const body = { changes: [{ key, ...(isLock ? { locked } : valueChange) }], reason };
  if (when === "now") {
    const path = withQuery(`${AT}/values`, addressOf(layer));
    return writeStep(model, person, request, (product) =>
      product.send(person, "PATCH", path, body),
    );
  }
  const at = when === "schedule" ? FAR_AHEAD : undefined;
  const proposal = { registry: REGISTRY, ...addressOf(layer), ...body, at };
  const send = (product) => product.send(person, "POST", "/proposals", proposal);
  return writeStep(model, person, request, send, { at });
}

/** Somebody makes a link to a member's preferences, opens it, and proposes a change. */
function proposeByLink(model, { by, member }) {
  const linkMaker = model.people[by];
  const layer = findLayer(model, member);
  const value = marker(model, "value");
  const proposal = {
    registry: REGISTRY,
    owner: layer.id,
    changes: [{ key: "limit", value }],
    reason: marker(model, "reason"),
  };
  async function send(product) {
    const link = await product.send(linkMaker, "POST", "/preference-links", { owner: layer.id });
    if (link.status !== 201) return link;
    const sendByLink = await product.openLink(link.body.url);
    return sendByLink("POST", "/proposals", proposal);
  }
  const request = {
    edits: [{ layer, what: "value", key: "limit", after: value }],
    refusals: may(linkMaker, "change", layer) ? [] : [NO_RIGHT],
  };
  return writeStep(model, newCustomer(member, layer), request, send, { linkMaker });
}

function decide(model, { by, decision, back }) {
  const proposal = model.proposals.at(-1 - back);
  if (!proposal) return undefined;
  const person = model.people[by];
  const comment = marker(model, "comment");
  const statuses = { approve: "scheduled", reject: "rejected", cancel: "cancelled" };
  let status = statuses[decision] ?? proposal.status;
  if (decision === "approve" && proposal.at === undefined)
    status = isStillValid(model, proposal) ? "applied" : "failed";
  const approver = person.isStaff ? "staff approve" : "a customer approves";
  const applies = decision === "approve" && status === "applied";
  return {
    person,
    send: (product) =>
      product.send(person, "POST", `/proposals/${proposal.id}/${decision}`, { comment }),
    refusals: decisionRefusals(person, proposal, decision),
    situations: [applies ? `${approver} a proposal` : `a proposal is left ${status}`],
    apply() {
      proposal.comments.push(comment);
      proposal.status = status;
      if (applies) commit(model, proposal.changes, proposal.reason);
    },
  };
}

/**
 * Picks one of the latest change sets that have to do with a name, whichever group had it then.
 * `scope` reverts "the change set", or "one change" of it, or restores a layer to "that time".
 */
function revert(model, { by, about, onlyRemovals, back, scope }) {
  const person = model.people[by];
  const id = findLayer(model, about)?.id ?? about;
  const isAbout = ({ changes }) =>
    onlyRemovals
      ? removedBy(changes).some((group) => group.id === id)
      : visibleChanges(CODE, changes).some(({ layer }) => layer.id === id);
  const changeSet = model.history.filter(isAbout).at(-1 - back);
  if (!changeSet) return undefined;
  const target = revertTarget(model, person, { changeSet, id, scope });
  if (!target) return undefined;
  const changes = target.changes.filter((change) => maySeeChange(person, change));
  const request = revertRequest(model, person, changes);
  if (visibleChanges(person, changes).length === 0) {
    if (scope === "that time") return undefined;
    request.refusals.push({ code: "not_found", why: "no right" });
  }
  if (request.places.size + request.edits.length > 0)
    request.situations.push(`a revert of ${scope}`);
  const route = { method: "POST", path: "/history/revert", body: target.body };
  return operationStep(model, person, request, route);
}

function revertTarget(model, person, { changeSet, id, scope }) {
  const { changes, logged } = changeSet;
  const [{ changeSet: number, at }] = logged;
  if (scope === "the change set") return { changes, body: { changeSet: number } };
  if (scope === "one change") {
    const change = visibleChanges(CODE, changes).find(({ layer }) => layer.id === id);
    const item = logged.find((each) => lineOfItem(each) === lineOfChange(change));
    // A removal is one act, with the group's values and the moves out of it.
    const [removed] = removedBy([change]);
    const isPartOfIt = ({ layer, before, after }) =>
      layer === removed || (after !== undefined && before?.parent === removed);
    const isWhole = removed && maySeeChange(person, change);
    return { changes: isWhole ? changes.filter(isPartOfIt) : [change], body: { change: item.id } };
  }
  const layer = findLayer(model, id);
  if (!layer || layer.kind === "owner") return undefined;
  const later = model.history
    .slice(model.history.indexOf(changeSet) + 1)
    .flatMap((each) => each.changes)
    .filter((change) => change.layer === layer);
  const isEarliest = (change) =>
    change === later.find((other) => isSameRow(other, change) && other.what === change.what);
  const withLastPlace = (change) =>
    change.what === "place" ? { ...change, after: layer.place } : change;
  return {
    changes: later.filter(isEarliest).map(withLastPlace),
    body: { registry: REGISTRY, ...addressOf(layer), at },
  };
}

/** Staff import a file that names one group. With `replace` it is an export, less the group `without`. */
function importFile(model, { replace, id, parent: parentName, without, withOwners }) {
  const { staff } = model.people;
  const leftOut = findLayer(model, without);
  const layers = liveLayers(model).filter((layer) => !chainOf(layer).includes(leftOut));
  const parent = findLayer(model, parentName);
  if (!layers.includes(parent)) return undefined;
  const file = replace ? exportOf(model, staff, layers) : { groups: {}, owners: {}, members: {} };
  const group = file.groups[id];
  if (!replace || id !== without)
    file.groups[id] = {
      ...group,
      title: marker(model, "title"),
      parent: group ? group.parent : (idOrNull(parent) ?? undefined),
      values: { text: marker(model, "value") },
    };
  if (!withOwners) Object.assign(file, { owners: undefined, members: undefined });
  const body = { format: 1, registries: { [REGISTRY]: file } };
  const route = { method: "POST", path: "/import", query: { replace }, body };
  return operationStep(model, staff, importRequest(model, file, replace), route);
}

/** Staff add a grant to an account. A token's grants are fixed, so a new token replaces one without any. */
function grant(model, { to, id, may: right }) {
  const { staff } = model.people;
  const group = findLayer(model, id);
  const holder = to === "token" ? newCustomer("token") : model.people[to];
  if (!group || hasGrant(model.people[to], "read", group)) return undefined;
  if (to === "token" && model.people.token.grants.length > 0) return undefined;
  const grants = [...holder.grants, { group, may: right }];
  const given = grants.map((each) => ({ registry: REGISTRY, group: each.group.id, may: each.may }));
  return {
    person: staff,
    send: (product) =>
      to === "token"
        ? product.addToken("token", { role: "member", grants: given })
        : product.send(staff, "PATCH", `/accounts/${holder.own.id}`, { grants: given }),
    refusals: [],
    situations: TEAMS.includes(id) ? ["a team is granted"] : [],
    apply() {
      holder.grants = grants;
      model.people[to] = holder;
    },
  };
}

function erase(model, { by, member }) {
  const person = model.people[by];
  const owner = findLayer(model, member);
  const refusals = person.isStaff ? [] : [NO_RIGHT];
  const [, ...groupsAndOwner] = chainOf(owner);
  if (groupsAndOwner.flatMap(keysIn).some(needsApproval))
    refusals.push({ code: "needs_approval", why: "risky" });
  function withoutOwner(records) {
    for (const record of records)
      record.changes = record.changes.filter(({ layer }) => layer !== owner);
    return records.filter(({ changes }) => changes.length > 0);
  }
  return {
    person,
    send: (product) => product.send(person, "DELETE", withQuery(`${AT}/owner`, addressOf(owner))),
    refusals,
    situations: owner.values.size > 0 ? ["an owner with values is erased"] : [],
    apply() {
      owner.values.clear();
      owner.place = { parent: model.shared };
      model.history = withoutOwner(model.history);
      model.proposals = withoutOwner(model.proposals);
      for (const { request } of model.proposals) request.places?.delete(owner);
    },
  };
}

export const ACTIONS = {
  putGroup,
  removeGroup,
  moveOwner,
  changeValue,
  proposeByLink,
  decide,
  revert,
  importFile,
  grant,
  erase,
};
