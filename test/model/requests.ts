// What an edit to a group, a revert and an import ask of the model's write path.
import {
  chainOf,
  customerOf,
  findLayer,
  hasGrant,
  isCustomers,
  isForCodeOnly,
  isHidden,
  isSecret,
  lastGroupWithId,
  liveGroups,
  liveLayers,
  newLayer,
} from "./model.ts";
import { keysIn, type Request, removedBy } from "./write-rules.ts";

const newRequest = (): Required<Request> => ({
  places: new Map(),
  edits: [],
  restored: [],
  ignoresLocks: false,
  refusals: [],
  skips: false,
  situations: [],
});

/** Makes or changes a group. `parent` and `from` are layers, and may be left out. */
export function groupRequest(model, person, edit): Request {
  const request = newRequest();
  const group = findLayer(model, edit.id);
  if (group) changeGroup(request, person, group, edit);
  else makeGroup(request, model, person, newLayer("group", edit.id), edit);
  return request;
}

/** A customer's group is at home in the nearest group around it that is the application's. */
function homeOf(group) {
  const nearest = chainOf(group).findLast((each) => !isCustomers(each));
  return nearest.place?.belongsTo === "application" ? nearest : undefined;
}

function makeGroup(request, model, person, group, { title, parent = model.shared }) {
  request.places.set(group, {
    parent,
    title,
    belongsTo: person.isStaff ? "application" : "customer",
  });
  const earlier = lastGroupWithId(model, group.id);
  if (!earlier) return;
  if (!hasGrant(person, "change", earlier))
    request.refusals.push({ code: "forbidden", why: "another customer used the id last" });
  const customers = [customerOf(earlier), customerOf(parent)];
  if (customers.every(Boolean))
    request.situations.push(
      customers[0] === customers[1] ? "an id is used again" : "an id passes to the other customer",
    );
}

function changeGroup(request, person, group, { title, parent, from }) {
  const present = group.place;
  const place = { ...present, title, parent: parent ?? present.parent };
  const isMoved = place.parent !== present.parent;
  request.places.set(group, place);
  if (from !== undefined && from !== present.parent)
    request.refusals.push({ code: "invalid", why: "`from` is untrue" });
  if (present.belongsTo === "application") return;
  if (isMoved) place.belongsTo = "customer";
  if (!person.isStaff) return;
  const staysAtHome = chainOf(parent).includes(homeOf(group));
  const isAsItIs = parent === present.parent && title === present.title;
  if (from === undefined && !staysAtHome && !isAsItIs)
    request.refusals.push({ code: "invalid", why: "a customer made the group" });
  if (isMoved && !staysAtHome) {
    place.belongsTo = "application";
    request.situations.push("staff take over a group that a customer made");
  }
}

/** Whether removing the group would lose something that neither a file nor a revert brings back. */
const mustBeKept = (group) =>
  keysIn(group).some(isForCodeOnly) || [...group.values.keys()].some(isSecret);

/** `changes` are those that the person may see, with the hidden entries. */
export function revertRequest(model, person, changes): Request {
  const request = { ...newRequest(), ignoresLocks: person.isStaff };
  const gone = removedBy(changes).filter((group) => !group.exists);
  if (gone.some(({ id }) => findLayer(model, id)))
    request.refusals.push({ code: "conflict", why: "a later group has the id" });
  const parentBefore = (group) =>
    changes.find(({ layer, what }) => layer === group && what === "place").before.parent;
  const returning = gone.filter((group) => group.place.parent.id === parentBefore(group).id);

  // A group can't come back without the one that it was in.
  function willExist(layer) {
    if (!returning.includes(layer)) return layer.exists;
    return willExist(parentBefore(layer));
  }
  for (const change of changes.filter(({ what }) => what === "place"))
    revertPlace(request, model, change, willExist);
  for (const change of changes.filter(({ what }) => what !== "place"))
    revertValue(request, model, change, willExist);
  return request;
}

function skipRemoved(request, model, group) {
  request.skips = true;
  if (findLayer(model, group.id)) request.situations.push("a revert spares a later group");
}

function skipMoved(request, what) {
  request.skips = true;
  request.situations.push(`a revert spares ${what}`);
}

function revertPlace(request, model, change, willExist) {
  const { layer, before, after } = change;
  if (!before) return revertMaking(request, change);
  if (!willExist(layer)) return skipRemoved(request, model, layer);
  if (!layer.exists) {
    request.places.set(layer, before);
    request.situations.push("a removed group comes back");
    return;
  }
  if (!after) return;
  const isMoved = before.parent !== after.parent && movesBack(request, model, change, willExist);
  const isRenamed = before.title !== after.title;
  const { title } = isRenamed ? before : layer.place;
  if (isMoved || isRenamed)
    request.places.set(layer, { ...(isMoved ? before : layer.place), title });
  if (before.parent === after.parent && after.parent !== layer.place.parent)
    request.situations.push("a rename is reverted after a move");
}

function revertMaking(request, { layer, after }) {
  if (!layer.exists) return;
  if (layer.place.parent !== after.parent) skipMoved(request, "a group that has moved");
  else if (mustBeKept(layer)) request.skips = true;
  else request.places.set(layer, undefined);
}

function movesBack(request, model, { layer, before, after, parentsThen }, willExist) {
  const present = layer.place.parent;
  if (present === before.parent) return false;
  const left = chainOf(present);
  const joined = chainOf(before.parent).filter(({ exists }) => exists);
  const crossed = [...left, ...joined].filter(
    (each) => left.includes(each) !== joined.includes(each),
  );
  const hasWayChanged =
    crossed.some(({ place }) => place.belongsTo === "application") &&
    crossed.some((group) => parentsThen.get(group)?.id !== group.place.parent.id);

  if (!willExist(before.parent)) skipRemoved(request, model, before.parent);
  else if (present !== after.parent) skipMoved(request, "a later move");
  else if (hasWayChanged) skipMoved(request, "a move whose groups have moved");
  else return true;
  return false;
}

function revertValue(request, model, { layer, what, key, before }, willExist) {
  const edit = { layer, what, key, after: before };
  const goes = request.places.has(layer) && request.places.get(layer) === undefined;
  const comesBack = !layer.exists && willExist(layer);
  if (goes || (isHidden(key) && !comesBack)) return;
  if (!willExist(layer)) return skipRemoved(request, model, layer);
  if (isSecret(key) && what === "value") request.skips = true;
  else if (comesBack) request.restored.push(edit);
  else if (isForCodeOnly(key)) request.skips = true;
  else request.edits.push(edit);
  if (comesBack && isForCodeOnly(key))
    request.situations.push("a value that is for code only comes back");
}

/** `file` is the part of an export for one registry. */
export function importRequest(model, file, replace): Request {
  const { staff } = model.people;
  const request = { ...newRequest(), ignoresLocks: true };
  const groups = new Map();
  for (const id of Object.keys(file.groups))
    groups.set(id, findLayer(model, id) ?? newLayer("group", id));
  const layerOf = (id) => groups.get(id) ?? findLayer(model, id);

  for (const [id, group] of groups) {
    const { title, parent = replace ? "shared" : undefined, values, locks } = file.groups[id];
    const edit = { title, parent: layerOf(parent) };
    if (group.exists) changeGroup(request, staff, group, edit);
    else makeGroup(request, model, staff, group, edit);
    importLayer(request, group, { value: values, lock: locks }, replace);
  }
  importLayer(request, model.shared, { value: file.shared, lock: file.locks }, replace);
  for (const owner of model.owners) {
    if (file.owners) importLayer(request, owner, { value: file.owners[owner.id] }, replace);
    const group = file.members?.[owner.id];
    if (group || (replace && file.members))
      request.places.set(owner, { parent: layerOf(group ?? "shared") });
  }
  if (replace) removeOthers(request, model, [...groups.values()]);
  return request;
}

function importLayer(request, layer, given, replace) {
  for (const what of ["value", "lock"]) {
    const inFile = given[what] ?? {};
    const replaced = replace ? Object.keys(exported(layer, what) ?? {}) : [];
    for (const key of new Set([...Object.keys(inFile), ...replaced]))
      request.edits.push({ layer, what, key, after: inFile[key] });
  }
}

function removeOthers(request, model, inFile) {
  const others = liveGroups(model).filter((group) => !inFile.includes(group));
  const kept = others.filter(mustBeKept).flatMap((group) => chainOf(group));
  for (const group of others) {
    if (kept.includes(group)) request.skips = true;
    else request.places.set(group, undefined);
    request.situations.push(`an import ${kept.includes(group) ? "keeps" : "removes"} a group`);
  }
}

const unlessEmpty = (pairs) => (pairs.length > 0 ? Object.fromEntries(pairs) : undefined);

function exported(layer, what) {
  const pairs = what === "lock" ? [...layer.locks] : [...layer.values];
  return unlessEmpty(
    pairs.filter(([key]) => !isForCodeOnly(key) && !(what === "value" && isSecret(key))),
  );
}

/** The person's export of some layers, by default of all that they may read. */
export function exportOf(model, person, layers = liveLayers(model)) {
  const file = { groups: {}, owners: {}, members: {} };
  const isShown = (layer) => layers.includes(layer) && hasGrant(person, "read", layer);
  for (const layer of layers) {
    if (!isShown(layer) && layer !== person.own) continue;
    const { parent: around, title } = layer.place ?? {};
    const parent = around?.kind === "group" && isShown(around) ? around.id : undefined;
    const values = exported(layer, "value");
    const locks = exported(layer, "lock");
    if (layer.kind === "shared") Object.assign(file, { shared: values ?? {}, locks });
    if (layer.kind === "group") file.groups[layer.id] = { title, parent, values, locks };
    if (layer.kind === "owner" && values) file.owners[layer.id] = values;
    if (layer.kind === "owner" && parent) file.members[layer.id] = parent;
  }
  return file;
}
