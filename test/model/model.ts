// The reference model: what is stored, and who may see it. A group is an object here, and
// everything points to that object, so that nothing can pass to a later group with the same id.

export const ENTRIES = {
  text: {},
  limit: { approval: true },
  password: { secret: true },
  plan: { editable: false },
  score: { readable: false },
};
export const KEYS = Object.keys(ENTRIES);
export const DEFAULT = "the default";

export const isSecret = (key) => ENTRIES[key]?.secret === true;
export const isHidden = (key) => ENTRIES[key]?.readable === false;
export const needsApproval = (key) => ENTRIES[key]?.approval === true;
export const isForCodeOnly = (key) => isHidden(key) || ENTRIES[key]?.editable === false;

export const TEAMS = ["sales", "support"];
export const CUSTOMERS = ["acme", "globex"];
export const GROUP_IDS = ["customers", ...CUSTOMERS, ...TEAMS];
/** Alice is Acme's admin, and Gil is Globex's. Ann and Gus begin as their members. */
export const MEMBERS = ["alice", "gil", "ann", "gus"];

export const ownerIdOf = (name) => `owner-${name}`;

/** Where a group or an owner is. The parent of those at the top is the shared layer. */
export interface Place {
  parent: Layer;
  title?: string;
  /** A customer's group is "homeless" once the application's group around it has been removed. */
  belongsTo?: "application" | "customer" | "homeless";
}

export interface Layer {
  kind: "shared" | "group" | "owner";
  id: string;
  exists: boolean;
  /** A removed group keeps its last place. */
  place?: Place;
  values: Map<string, string>;
  locks: Map<string, string>;
}

export interface Change {
  layer: Layer;
  what: "value" | "lock" | "place";
  /** It is empty for a place. */
  key: string;
  before?: string | Place;
  after?: string | Place;
  /** Where each group was once the change had been made. */
  parentsThen?: Map<Layer, Layer>;
}

export interface Person {
  name: string;
  isStaff: boolean;
  grants: { group: Layer; may: string }[];
  /** Their own preferences. */
  own?: Layer;
}

export const CODE: Person = { name: "code", isStaff: true, grants: [] };

export function newLayer(kind, id): Layer {
  return { kind, id, exists: kind !== "group", values: new Map(), locks: new Map() };
}

export const newCustomer = (name, own?): Person => ({ name, isStaff: false, grants: [], own });

export function newModel() {
  const shared = newLayer("shared", "shared");
  const people = {
    staff: { name: "staff", isStaff: true, grants: [] },
    token: newCustomer("token"),
  };
  for (const name of MEMBERS) {
    const own = { ...newLayer("owner", ownerIdOf(name)), place: { parent: shared } };
    people[name] = newCustomer(name, own);
  }
  return {
    shared,
    people,
    owners: MEMBERS.map((name) => people[name].own),
    /** Every group that was ever made. Of those with one id, the last is the one that used it last. */
    groups: [],
    /** Change sets, oldest first. */
    history: [],
    proposals: [],
    /** How many steps have run. Markers hold it, which makes them unique. */
    steps: 0,
    /** The names of the situations that this sequence has been in, once for each time. */
    situations: [],
  };
}

export const markerOf = (kind, label) => `#${kind}-${label}#`;
export const MARKERS = /#\w+-\w+#/g;

export const liveGroups = (model) => model.groups.filter((group) => group.exists);
export const liveLayers = (model) => [model.shared, ...liveGroups(model), ...model.owners];
export const lastGroupWithId = (model, id) => model.groups.findLast((group) => group.id === id);

/** "shared", a group's id or a member's name. */
export function findLayer(model, name): Layer | undefined {
  return model.people[name]?.own ?? liveLayers(model).find((layer) => layer.id === name);
}

/** A group's id as the API takes it. */
export const idOrNull = (layer) => (layer.kind === "group" ? layer.id : null);

/** A layer as the API takes it. */
export const addressOf = ({ kind, id }) => (kind === "shared" ? {} : { [kind]: id });

/** The layers from the shared one to this one. `places` are those that are about to change. */
export function chainOf(layer, places = new Map()): Layer[] {
  const chain = [];
  let next = layer;
  while (next && !chain.includes(next)) {
    chain.unshift(next);
    next = (places.get(next) ?? next.place)?.parent;
  }
  return chain;
}

export const isCustomers = (layer) => layer.place?.belongsTo === "customer";

export const customerOf = (layer, places?) =>
  chainOf(layer, places).find(({ id }) => CUSTOMERS.includes(id));

const RIGHTS = ["read", "change", "approve"];

export function hasGrant(person, right, layer, places?) {
  const chain = chainOf(layer, places);
  return (
    person.isStaff ||
    person.grants.some(
      ({ group, may }) => chain.includes(group) && RIGHTS.indexOf(may) >= RIGHTS.indexOf(right),
    )
  );
}

export function may(person, right, layer, places?) {
  return (layer === person.own && right !== "approve") || hasGrant(person, right, layer, places);
}

/** Members see their own values change, but not how they are moved between groups. */
export function maySeeChange(person, { layer, what }) {
  return what === "place" ? hasGrant(person, "read", layer) : may(person, "read", layer);
}

export function visibleChanges(person, changes): Change[] {
  return changes.filter((change) => maySeeChange(person, change) && !isHidden(change.key));
}

export function maySeeProposal(person, proposal) {
  return proposal.changes.every((change) => maySeeChange(person, change));
}

export const isOpen = ({ status }) => status === "pending" || status === "scheduled";

/** The nearest value wins, from the outermost lock outwards. */
export function resolve(chain, key) {
  const locking = chain.find((layer) => layer.locks.has(key));
  const counted = locking ? chain.slice(0, chain.indexOf(locking) + 1) : chain;
  const source = counted.findLast((layer) => layer.values.has(key));
  return { value: source?.values.get(key) ?? DEFAULT, source, lockReason: locking?.locks.get(key) };
}
