import { z } from "zod";
import { withDeadline } from "../shared/async/deadline.ts";
import { requestError } from "../shared/errors/request-errors.ts";
import { messageOf } from "../shared/errors/thrown.ts";
import { grantsInput, unlessEmpty } from "../shared/input/grant-input.ts";
import { hostUser } from "../shared/input/host-user.ts";
import { parseInput } from "../shared/input/parse-input.ts";
import type { Caller } from "../shared/protocol/caller.ts";
import { role } from "./accounts/account-input.ts";

/** Other fields are dropped, so that a host may return its whole record of the user. */
const identity = z.object({
  id: hostUser.shape.id,
  name: hostUser.shape.name,
  role,
  grants: grantsInput.nullish(),
});

/** The person whom the host's `identify` names. Any failure of it refuses the request. */
export async function callerFromHost(identify: () => unknown): Promise<Caller> {
  const result = await withDeadline(identify).catch((cause: unknown) => {
    throw requestError("identify_failed", {}, { cause });
  });
  if (!result) throw requestError("not_signed_in");
  try {
    const { id, name, role, grants } = parseInput(identity, result, { name: "result" });
    return { id, role, name: name || id, host: true, grants: unlessEmpty(grants ?? undefined) };
  } catch (error) {
    const cause = new Error(
      `identify must return { id, name, role }, or nothing. ${messageOf(error)}`,
    );
    throw requestError("identify_failed", {}, { cause });
  }
}
