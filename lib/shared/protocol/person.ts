import type { Caller } from "./caller.ts";

/** With this header, a request says whom it is meant for. The server refuses anybody else. */
export const PERSON_HEADER = "x-dialboard-person";

/** An id may be any text, and a header may not. */
export const personHeader = (id: string) => ({ [PERSON_HEADER]: encodeURIComponent(id) });

function idAndRights({ id, role, registries, grants = [], link }: Caller): string {
  const granted = grants.map(({ registry, section, owner, group, may }) =>
    JSON.stringify([registry, section, owner, group, may]),
  );
  return JSON.stringify([id, role, registries, granted.sort(), link !== undefined]);
}

/** Whether what was loaded for one caller is right for the other. Undefined is a stranger. */
export function haveSameView(one: Caller | undefined, other: Caller | undefined): boolean {
  return one && other ? idAndRights(one) === idAndRights(other) : one === other;
}
