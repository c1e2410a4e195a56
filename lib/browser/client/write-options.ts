import { clientError } from "../../shared/errors/client-errors.ts";
import { checkKeys } from "../../shared/input/check-keys.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";

/** Whose value a write changes, and why. */
export type ClientWriteOptions = { reason?: string } & (
  | {
      /** Changes this owner's value. */
      owner: string;
      shared?: false;
      own?: false;
    }
  | {
      /** Changes the value of everybody who has none of their own. */
      shared: true;
      owner?: never;
      own?: false;
    }
  | {
      /** Changes the signed-in person's own preference. Only for a client without a token. */
      own: true;
      owner?: never;
      shared?: false;
    }
);

/** The options of a write that may leave open whose value it changes. */
export interface ImplicitWriteOptions {
  owner?: string | undefined;
  reason?: string;
}

export interface AnyWriteOptions extends ImplicitWriteOptions {
  shared?: boolean;
  own?: boolean;
}

/** Refuses options that contradict each other, or that can only be a mistake. */
export function checkWriteOptions(
  options: AnyWriteOptions | undefined,
  registry: string,
  usesSession: boolean,
): void {
  checkKeys(options, ["owner", "shared", "own", "reason"]);
  if (options === undefined) return;
  // It would be sent as the owner "null".
  if (options.owner === null) throw clientError("unclear_write");
  if (!("shared" in options || "own" in options)) return;

  // `owner: undefined` counts, so that a missing user doesn't get past a check that others fail.
  const targets = ["owner" in options, options.shared === true, options.own === true];
  const lacksOwner = "owner" in options && options.owner === undefined;
  if (targets.filter(Boolean).length !== 1 || lacksOwner) throw clientError("unclear_write");
  if (options.own && !(usesSession && registry === PREFERENCES))
    throw clientError("own_needs_session");
}
