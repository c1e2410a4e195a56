// Random sequences of what two customers, staff and the application do, on the product and on a
// plain model. `MODEL_ROUNDS` adds rounds, each with the next seed and longer sequences.
import fc from "fast-check";
import { expect, test } from "vitest";
import { runSequence, sequences } from "./commands.ts";

const ROUNDS = Number(process.env.MODEL_ROUNDS ?? 1);
const SEQUENCES = 4;
/** Shrinking stops after this long, and reports the shortest sequence so far. */
const TIME_LIMIT_MS = 480_000;

/** Each must occur with the usual seed, or the quick run proves less than it seems to. */
const REQUIRED = [
  "an id passes to the other customer",
  "refused: another customer used the id last",
  "a removal cancels a proposal for a team's value",
  "a removal cancels a proposal for a move into a team",
  "a removal ends a grant on a team",
  "a removed group comes back",
  "a value that is for code only comes back",
  "refused: a later group has the id",
  "a revert spares a later group",
  "a revert spares a later move",
  "refused: a customer made the group",
  "refused: `from` is untrue",
  "staff take over a group that a customer made",
  "refused: the group holds a value that is for code only",
  "an import keeps a group",
  "an import removes a group",
  "a customer approves a proposal",
  "refused: who made the link is not a second person",
  "the other customer gets the group",
  "the other customer gets the owner",
  "a revert of the change set",
  "an entry is locked",
  "an owner with values is erased",
];

test.each(Array.from({ length: ROUNDS }, (_, round) => round))(
  "each caller sees all that is theirs and nothing of another's, whatever is done (round %i)",
  async (round) => {
    const counts = {};
    await fc.assert(
      fc.asyncProperty(sequences(round === 0 ? 1 : 3), async (commands) => {
        const model = await runSequence(commands);
        for (const name of model.situations) counts[name] = (counts[name] ?? 0) + 1;
      }),
      {
        seed: fc.readConfigureGlobal().seed + round,
        numRuns: SEQUENCES,
        unbiased: true,
        interruptAfterTimeLimit: TIME_LIMIT_MS,
        markInterruptAsFailure: true,
      },
    );
    if (round > 0 || process.env.SEED !== undefined) return;
    for (const name of REQUIRED) expect.soft(counts[name] ?? 0, name).toBeGreaterThan(0);
  },
  TIME_LIMIT_MS + 60_000,
);
