import { coversLayer, EVERY_REGISTRY } from "../../shared/protocol/grants.ts";
import { type Grant, RIGHTS } from "../../shared/protocol/roles.ts";
import { isInSection, isShared, type LayerAddress } from "../../shared/protocol/values.ts";

export type GroupsAround = (layer: LayerAddress) => Promise<string[]>;

async function overlapOf(
  a: Grant,
  b: Grant,
  groupsAround: GroupsAround,
): Promise<Grant | undefined> {
  const registry = a.registry === EVERY_REGISTRY ? b.registry : a.registry;
  if (registry === EVERY_REGISTRY || ![EVERY_REGISTRY, registry].includes(b.registry))
    return undefined;
  const isInside = (inner: Grant, outer: Grant) =>
    outer.section === undefined ||
    (inner.section !== undefined && isInSection(inner.section, outer.section));
  const hasLayersOf = async (inner: Grant, outer: Grant) =>
    isShared(outer) ||
    (!isShared(inner) &&
      coversLayer(outer, { ...inner, groups: await groupsAround({ ...inner, registry }) }));
  const bySection = isInside(a, b) ? a : isInside(b, a) && b;
  const byLayer = (await hasLayersOf(a, b)) ? a : (await hasLayersOf(b, a)) && b;
  if (!bySection || !byLayer) return undefined;
  const may = RIGHTS.indexOf(a.may) < RIGHTS.indexOf(b.may) ? a.may : b.may;
  return { registry, section: bySection.section, owner: byLayer.owner, group: byLayer.group, may };
}

/** What two lists of grants both allow, with the groups as they are now. What two roles have in common is left out. */
export async function commonGrants(
  first: readonly Grant[],
  second: readonly Grant[],
  groupsAround: GroupsAround,
): Promise<Grant[]> {
  const overlaps = await Promise.all(
    first.flatMap((a) => second.map((b) => overlapOf(a, b, groupsAround))),
  );
  return overlaps.filter((grant) => grant !== undefined);
}
