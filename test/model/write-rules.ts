// The model's one write path: what a request would change, why it would be refused, and its effects.
import {
  type Change,
  CODE,
  chainOf,
  hasGrant,
  isCustomers,
  isForCodeOnly,
  isHidden,
  isOpen,
  type Layer,
  liveGroups,
  may,
  needsApproval,
  type Place,
} from "./model.ts";

export interface Request {
  /** New places for groups and owners. Undefined removes a group. */
  places?: Map<Layer, Place | undefined>;
  edits?: Omit<Change, "before">[];
  /** What a group that comes back had. Neither a lock above it nor `editable` stops that. */
  restored?: Omit<Change, "before">[];
  ignoresLocks?: boolean;
  /** Refusals that were found while the request was put together. */
  refusals?: Refusal[];
  /** Whether the reply must list something under `skipped`. */
  skips?: boolean;
  situations?: string[];
}

/** If several apply, the product may give any one. */
export interface Refusal {
  code: string;
  why: string;
}

export const NO_RIGHT = { code: "forbidden", why: "no right" };

const tableOf = (layer, what) => (what === "lock" ? layer.locks : layer.values);
const isRemoval = ({ what, after }) => what === "place" && after === undefined;

export const removedBy = (changes): Layer[] => changes.filter(isRemoval).map(({ layer }) => layer);
export const keysIn = (layer): string[] => [...layer.values.keys(), ...layer.locks.keys()];

export function planWrite(model, person, request: Request) {
  const { places: asked = new Map(), edits = [], restored = [] } = request;
  const places = withHeirs(model, asked);
  const changes = [...placeChanges(places), ...valueChanges([...edits, ...restored])];
  const refusals = [
    ...(request.refusals ?? []),
    ...[...asked.keys()].flatMap((layer) => placeRefusals(person, layer, places)),
    ...edits.flatMap((edit) => editRefusals(person, edit, places, request)),
  ];
  const isRisky = changes.some((change) => isRiskyChange(change, places));
  return { changes, refusals, needsApproval: isRisky && person !== CODE };
}

/** What is in a removed group goes to the nearest group around it that stays. */
function withHeirs(model, asked) {
  const places = new Map(asked);
  const isRemoved = (layer) => asked.has(layer) && asked.get(layer) === undefined;
  for (const layer of new Set([...liveGroups(model), ...model.owners, ...asked.keys()])) {
    const place = asked.get(layer) ?? layer.place;
    if (isRemoved(layer) || !isRemoved(place.parent)) continue;
    const around = chainOf(place.parent, asked);
    const heir = around.findLast((each) => !isRemoved(each));
    const lost = around.slice(around.indexOf(heir) + 1);
    const losesHome = place.belongsTo === "customer" && !lost.every(isCustomers);
    places.set(layer, {
      ...place,
      parent: heir,
      belongsTo: losesHome ? "homeless" : place.belongsTo,
    });
  }
  return places;
}

function placeChanges(places): Change[] {
  const changes = [];
  for (const [layer, after] of places) {
    const before = layer.exists ? layer.place : undefined;
    if (["parent", "title", "belongsTo"].every((field) => before?.[field] === after?.[field]))
      continue;
    changes.push({ layer, what: "place", key: "", before, after });
    if (after) continue;
    for (const what of ["value", "lock"])
      for (const [key, old] of tableOf(layer, what))
        changes.push({ layer, what, key, before: old });
  }
  return changes;
}

function valueChanges(edits): Change[] {
  return edits
    .map((edit) => ({ ...edit, before: tableOf(edit.layer, edit.what).get(edit.key) }))
    .filter(({ before, after }) => before !== after);
}

function placeRefusals(person, layer, places): Refusal[] {
  const refusals = [];
  const from = layer.exists ? layer.place.parent : undefined;
  const to = places.get(layer)?.parent;
  const needed = from === to ? [layer] : [from, to].filter(Boolean);
  if (!needed.every((each) => hasGrant(person, "change", each, each.exists ? undefined : places)))
    refusals.push(NO_RIGHT);
  if (to && chainOf(layer, places)[0].kind !== "shared")
    refusals.push({ code: "invalid", why: "a cycle" });
  if (!to && person !== CODE && keysIn(layer).some(isForCodeOnly))
    refusals.push({ code: "not_editable", why: "the group holds a value that is for code only" });
  return refusals;
}

function editRefusals(person, { layer, key }, places, { ignoresLocks }): Refusal[] {
  const refusals = [];
  if (!may(person, "change", layer, places)) refusals.push(NO_RIGHT);
  if (person !== CODE && isForCodeOnly(key))
    refusals.push({ code: isHidden(key) ? "not_found" : "not_editable", why: "for code only" });
  const above = chainOf(layer, places).slice(0, -1);
  if (!ignoresLocks && above.some((each) => each.locks.has(key)))
    refusals.push({ code: "locked", why: "locked above" });
  return refusals;
}

/** A move is risky if it enters or leaves a group that has a value or a lock that needs approval. */
function isRiskyChange({ what, key, before, after }, places) {
  if (what !== "place") return needsApproval(key);
  if (!before || !after) return false;
  const left = chainOf(before.parent);
  const joined = chainOf(after.parent, places);
  const crossed = [...left, ...joined].filter(
    (each) => left.includes(each) !== joined.includes(each),
  );
  return crossed.some((group) => keysIn(group).some(needsApproval));
}

/** The open proposals and the grants that end with the groups that some changes remove or hand over. */
export function endedBy(model, changes) {
  const removed = removedBy(changes);
  const concernsRemoved = ({ layer, after }) =>
    removed.includes(layer) || removed.includes(after?.parent);
  return {
    proposals: model.proposals.filter((each) => isOpen(each) && each.changes.some(concernsRemoved)),
    grants: Object.values(model.people)
      .flatMap(({ grants }) => grants)
      .filter(({ group }) => removed.includes(group) || changesHands(group, changes)),
  };
}

/** Whether a group passes between a customer and the application, alone or inside another. */
function changesHands(group, changes) {
  const moveOf = (each) =>
    changes.find(
      ({ layer, what, before, after }) =>
        layer === each && what === "place" && before && after && before.parent !== after.parent,
    );
  const move = chainOf(group).map(moveOf).findLast(Boolean);
  const isApplications = ({ belongsTo }) => belongsTo === "application";
  return move !== undefined && isApplications(move.before) !== isApplications(move.after);
}

export function commit(model, changes, reason) {
  if (changes.length === 0) return;
  const ended = endedBy(model, changes);
  for (const proposal of ended.proposals) proposal.status = "cancelled";
  for (const person of Object.values(model.people))
    person.grants = person.grants.filter((grant) => !ended.grants.includes(grant));
  for (const proposal of model.proposals)
    if (proposal.changes.some((proposed) => changes.some((made) => isSameRow(proposed, made))))
      proposal.isOutdated = true;
  for (const change of changes) store(model, change);
  const parentsThen = new Map(liveGroups(model).map((group) => [group, group.place.parent]));
  for (const change of changes) change.parentsThen = parentsThen;
  model.history.push({ reason, changes });
}

export const isSameRow = (a, b) => a.layer === b.layer && a.key === b.key;

function store(model, { layer, what, key, after }) {
  if (what === "place") {
    layer.exists = after !== undefined;
    layer.place = after ?? layer.place;
    if (layer.kind === "group")
      model.groups = [...model.groups.filter((group) => group !== layer), layer];
  } else if (after === undefined) tableOf(layer, what).delete(key);
  else tableOf(layer, what).set(key, after);
}
