import type { CompiledRegistry, Definitions } from "../catalog/compile/compile-registries.ts";
import type { Audience } from "../catalog/compile/find-entries.ts";
import type { GroupStore } from "../groups/group-store.ts";
import { groupsAround, timelineOf } from "../groups/group-store.ts";
import type { MaybeAsync } from "../shared/async/maybe-async.ts";
import type { DialboardError } from "../shared/errors/dialboard-error.ts";
import type { ForbiddenAction } from "../shared/errors/request-errors.ts";
import { settingsError } from "../shared/errors/settings-errors.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import { ACCOUNTS, PROPOSALS, TOKENS } from "../shared/protocol/changes.ts";
import { forbidden } from "../shared/protocol/forbidden.ts";
import * as rules from "../shared/protocol/grants.ts";
import type { PlacedLayer, RegistryLayer } from "../shared/protocol/layers.ts";
import type { MeantGroup } from "../shared/protocol/meant-groups.ts";
import { hasRole, type Right, type Role } from "../shared/protocol/roles.ts";
import { isInSection, isShared, PREFERENCES } from "../shared/protocol/values.ts";
import { layerOfRow } from "../store/layers.ts";
import { LAST_CHANGE_SET } from "../store/log-position.ts";
import type { LogAccess } from "../store/rows/change-log.ts";
import type { FileInfo } from "../store/rows/file-rows.ts";
import type { LayerScope } from "../store/rows/layer-scopes.ts";
import { matchesScope } from "../store/rows/layer-scopes.ts";
import type { OwnerSet } from "../store/rows/owner-rows.ts";
import { findGroupsOf } from "../store/rows/owner-rows.ts";
import type { ProposalFilter } from "../store/rows/proposal-rows.ts";
import { isoTime } from "../store/time.ts";
import { inWriteLock } from "../store/write-lock.ts";
import { type Allowance, allowanceOf } from "./allowance.ts";
import { inheritedScope, ownersUnder, scopeOfGrant } from "./grant-scopes.ts";
import type { HiddenKeys } from "./hidden-keys.ts";
import { isHidden } from "./hidden-keys.ts";

export interface AccessStore extends GroupStore {
  /** Called for each request, because `--dev` reloads them. */
  definitions(): Definitions;
  hiddenKeys(): Promise<HiddenKeys>;
}

const CODE: Caller = { id: "", role: "admin", name: "code", secrets: true };

/** The access of the project's own code and of the command, which have every right. */
export const codeAccess = (store: AccessStore) => new Access(store, CODE);

/**
 * What one caller may do. It answers both "may they?" and "which rows?". Everything that reads or
 * writes for a caller takes one, and nothing else on the server looks at grants.
 */
export class Access {
  readonly caller: Caller;
  /** The groups that their page was drawn for, or that they have chosen in it. */
  readonly meantGroups: readonly MeantGroup[];
  readonly #store: AccessStore;
  readonly #hasEveryRight: boolean;

  constructor(store: AccessStore, caller: Caller, meantGroups: readonly MeantGroup[] = []) {
    this.caller = caller;
    this.meantGroups = meantGroups;
    this.#store = store;
    this.#hasEveryRight = !caller.registries && hasRole(caller, "operator");
  }

  // Who is this?

  hasRole(minRole: Role): boolean {
    return hasRole(this.caller, minRole);
  }

  /** Whether they get the admin pages, for everything or for a part. */
  get isStaff(): boolean {
    return rules.isStaff(this.caller);
  }

  /** A limited token and a preference link reach only some registries, and nobody's name or email. */
  get isLimitedToRegistries(): boolean {
    return this.caller.registries !== undefined;
  }

  /** The owner of their own preferences. A token that acts as no account has none. */
  get ownerId(): string | undefined {
    return rules.ownerIdOf(this.caller);
  }

  /** The error to throw if they may not do something. */
  refusal(action: ForbiddenAction): DialboardError {
    return forbidden(this.caller, action);
  }

  // May they?

  /** The layer with the groups around it, if a grant of theirs depends on those. */
  place(layer: RegistryLayer): MaybeAsync<PlacedLayer> {
    if (isShared(layer) || !this.caller.grants?.some(({ group }) => group !== undefined))
      return layer;
    return groupsAround(this.#store, layer).then((groups) => ({ ...layer, groups }));
  }

  /** Whether they may do this to an entry or a section in a layer. Without `key`, to all of the layer. */
  may(right: Right, layer: PlacedLayer, key?: string): boolean {
    return this.#hasEveryRight || rules.may(this.caller, right, layer, key);
  }

  /** Whether they may do this to any entry in a layer. */
  maySome(right: Right, layer: PlacedLayer): boolean {
    return this.#hasEveryRight || rules.maySome(this.caller, right, layer);
  }

  /** Whether they may know of the group at the end of a path. */
  maySeeGroup(registry: string, path: readonly string[]): boolean {
    return this.maySome("read", { registry, groups: path });
  }

  /** Refuses if an id that a request names has passed from the group that they mean to a later one. */
  async requireMeantGroups(isNamed: (group: MeantGroup) => boolean): Promise<void> {
    for (const { registry, id, since } of this.meantGroups.filter(isNamed)) {
      const timeline = await timelineOf(this.#store, registry);
      if (timeline.tree.has(id) && !timeline.exists(id, since))
        throw settingsError("group_replaced", { group: id });
    }
  }

  /** Whether they manage a registry, and not only their own preferences in it. */
  manages(registry: string): boolean {
    return rules.manages(this.caller, registry);
  }

  /** Whether they may change an entry in some layer other than their own preferences. */
  mayChangeSomewhere(registry: string, key: string): boolean {
    return rules.mayChangeSomewhere(this.caller, registry, key);
  }

  mayArrangeGroups(registry: string): boolean {
    return rules.mayArrangeGroups(this.caller, registry);
  }

  /**
   * Whoever inherits from a layer may read its saved files. A group's file is that of the group
   * which last saved it.
   */
  async mayReadFile(file: FileInfo): Promise<boolean> {
    if (!this.definitionsIn(file.registry)) return false;
    const scopes = await this.#scopes(file.savedAt !== null);
    if (!scopes) return true;
    const { registry, owner, group } = layerOfRow(file);
    const groups = await findGroupsOf(this.#store.db, registry, owner === undefined ? [] : [owner]);
    const time = isoTime(file.savedAt ?? file.uploadedAt);
    const changeSet =
      group === undefined
        ? LAST_CHANGE_SET
        : (await timelineOf(this.#store, registry)).changeSetAt(group, time);
    const row = { ...file, changeSet };
    return scopes.some((scope) => matchesScope(scope, row, groups.get(owner ?? "")));
  }

  /** What they may still write in this hour. Undefined if there is no limit. */
  get allowance(): Allowance | undefined {
    return allowanceOf(this.caller);
  }

  /** Counts a small write that has no transaction of its own to be counted in. */
  async countWrite(): Promise<void> {
    const { allowance } = this;
    if (allowance) await inWriteLock(this.#store.db, (trx) => allowance.spend(trx));
  }

  // Which entries?

  /** The entries whose definitions they may see. Undefined if they may not know of the registry. */
  definitionsIn(registry: string): Audience | undefined {
    return this.#audienceOf(rules.sectionsInSight(this.caller, registry));
  }

  /** The entries that they have a right to in a layer. Undefined if there are none. */
  entriesIn(right: Right, layer: PlacedLayer): Audience | undefined {
    return this.#audienceOf(rules.sectionsFor(this.caller, right, layer));
  }

  /** The entries that they may not know of, whatever their grants. */
  async hiddenKeys(): Promise<HiddenKeys> {
    return this.caller === CODE ? new Set() : this.#store.hiddenKeys();
  }

  /** Returns a function that says whether only code may change an entry. A check that can't run says yes. */
  async keysOnlyForCode(registry: CompiledRegistry): Promise<(key: string) => boolean> {
    if (this.caller === CODE) return () => false;
    const hidden = await this.hiddenKeys();
    const mayBeUnloaded = this.#store.definitions().catalog.hasFailedFile();
    return (key) => {
      const entry = registry.entries.get(key) ?? registry.renamed.get(key);
      if (entry) return !entry.readable || !entry.editable;
      const wasHidden = isHidden(hidden, { registry: registry.name, key });
      return wasHidden || mayBeUnloaded || registry.broken.has(key);
    };
  }

  // Which rows?

  /** The owners that they have a right to: for one entry or for any, and inside one group or anywhere. */
  owners(
    right: Right,
    { registry, key, inside }: { registry: string; key?: string; inside: string | undefined },
  ): Promise<OwnerSet | "all"> {
    const grants = rules
      .grantsOf(this.caller, registry)
      .filter((grant) => rules.givesRight(grant, right))
      .filter(({ section }) => key === undefined || isInSection(key, section));
    return ownersUnder(this.#store, registry, grants, inside);
  }

  /** The part of the history that they may read. */
  async history(): Promise<LogAccess> {
    const { except, ...rest } = await this.#log(false);
    return { ...rest, except: [...except, PROPOSALS] };
  }

  /** A listener may also know of proposals' steps, and of changes to the layers that they inherit from. */
  events(): Promise<LogAccess> {
    return this.#log(true);
  }

  /** The proposals that they may be able to read. `lib/proposals` checks each one's groups. */
  async proposals(): Promise<Pick<ProposalFilter, "scopes" | "registries">> {
    return { scopes: await this.#scopes(false), registries: this.caller.registries };
  }

  async #log(withInherited: boolean): Promise<LogAccess> {
    const adminsOnly = this.hasRole("admin") ? [] : [ACCOUNTS, TOKENS];
    return {
      except: [...(await this.hiddenKeys()), ...adminsOnly],
      scopes: await this.#scopes(withInherited),
      registries: this.caller.registries,
    };
  }

  /** Undefined if their role covers all rows. */
  async #scopes(withInherited: boolean): Promise<LayerScope[] | undefined> {
    if (this.hasRole("viewer")) return undefined;
    const { grants: given = [] } = this.caller;
    const registries = new Set([PREFERENCES, ...given.map(({ registry }) => registry)]);
    const scopes: LayerScope[] = [];
    for (const grant of [...registries].flatMap((name) => rules.grantsOf(this.caller, name))) {
      // People don't see their own moves, which would name groups.
      const hasStructure = withInherited || (given.includes(grant) && grant.section === undefined);
      scopes.push(await scopeOfGrant(this.#store, grant, hasStructure));
      if (withInherited && !isShared(grant)) scopes.push(await inheritedScope(this.#store, grant));
    }
    return scopes;
  }

  #audienceOf(sections: readonly (string | undefined)[]): Audience | undefined {
    if (this.caller === CODE) return "code";
    if (sections.includes(undefined)) return "http";
    return sections.length === 0 ? undefined : { sections: sections.flatMap((each) => each ?? []) };
  }
}
