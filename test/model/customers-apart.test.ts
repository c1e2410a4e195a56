// Random sequences of what two customers, staff and the application do, on the product and on a
// plain model. `MODEL_ROUNDS` runs more rounds, each with the next seed.
import fc from "fast-check";
import { expect, test } from "vitest";
import { ACTIONS, anyAction, SET_UP, type Step } from "./commands.ts";
import { markerOf, newModel } from "./model.ts";
import { openProduct } from "./product.ts";
import {
  checkAfterStep,
  checkEvents,
  checkEverything,
  expectOnly,
  learnNumbers,
  markersFor,
} from "./reads.ts";

const ROUNDS = Number(process.env.MODEL_ROUNDS ?? 1);
const SEQUENCES = Number(process.env.RUNS ?? 4);
const MAX_DRAWN = 1500;
/** Shrinking stops after this long, and reports the shortest sequence so far. */
const TIME_LIMIT_MS = Number(process.env.LIMIT ?? 240_000);

/** Each must occur in the first round, or that round proves less than it seems to. */
const REQUIRED = [
  "an id passes to the other customer",
  "refused: another customer used the id last",
  "a removal cancels a proposal",
  "a removal ends a grant on a team",
  "a removed group comes back",
  "a value that is for code only comes back",
  "refused: a later group has the id",
  "a revert spares a later group",
  "refused: a customer made the group",
  "refused: `from` is untrue",
  "staff move a group that a customer made",
  "refused: the group holds a value that is for code only",
  "an import keeps a group",
  "an import removes a group",
  "a customer approves a proposal",
  "refused: who made the link is not a second person",
  "the other customer gets the group",
  "the other customer gets the owner",
  "an entry is locked",
  "an owner with values is erased",
];

/** A refusal counts only where it is the one reason, since the product must then give that one. */
function situationsOf({ refusals, situations }: Step) {
  const reasons = new Set(refusals.map(({ why }) => why));
  if (reasons.size === 0) return situations;
  return reasons.size === 1 ? [`refused: ${refusals[0].why}`] : [];
}

function checkReply(step: Step, { status, body }, where) {
  const outcome = status < 300 ? "accepted" : body.code;
  const expected = step.refusals.length > 0 ? step.refusals.map(({ code }) => code) : ["accepted"];
  if (!expected.includes(outcome)) {
    const reasons = JSON.stringify(step.refusals);
    expect.fail(`${where} got ${status} ${JSON.stringify(body)}. The model's refusals: ${reasons}`);
  }
  if (outcome !== "accepted" || !step.preview) return;
  const { cancelledProposals = 0, endedGrants = 0, skipped } = body;
  const shown = { cancelledProposals, endedGrants, skips: skipped.length > 0 };
  expect(shown, `${where}: ${JSON.stringify(body)}`).toEqual(step.preview);
}

async function runStep(model, product, step: Step) {
  const { person } = step;
  const ownMarkers = ["reason", "title", "value"].map((kind) => markerOf(kind, model.steps));
  const markersBefore = markersFor(model, person);
  const replies = [];
  for (const query of step.preview ? [{ dryRun: true }, {}] : [{}]) {
    const reply = await step.send(product, query);
    const isEmptyProposal = step.refusals.some(({ why }) => why === "no change");
    if (!(query.dryRun && isEmptyProposal))
      checkReply(step, reply, query.dryRun ? "The preview" : "The step");
    replies.push(reply);
  }
  if (step.refusals.length === 0) step.apply(replies.at(-1).body);
  model.steps++;
  const allowed = new Set([...ownMarkers, ...markersBefore, ...markersFor(model, person)]);
  for (const { text } of replies) expectOnly(allowed, text, `The reply to ${person.name}`);
  await learnNumbers(model, product);
}

/**
 * Most of what is drawn is dull, and checking a step is slow. So a step runs only if it leads to a
 * situation that is still rare in this sequence, or if it was drawn to run `anyway`.
 */
function toCommand([{ action, args }, anyway]): fc.AsyncCommand<object, object> {
  return {
    check(model) {
      const step = ACTIONS[action](model, args);
      const isRare = (name) =>
        model.situations.filter((each) => each === name).length < allowance(name);
      return step !== undefined && (anyway || situationsOf(step).some(isRare));
    },
    async run(model, product) {
      const step = ACTIONS[action](model, args);
      model.situations.push(...situationsOf(step));
      await runStep(model, product, step);
      const readers = step.refusals.length > 0 ? [model.people.staff] : Object.values(model.people);
      await checkAfterStep(model, product, readers);
    },
    toString: () => `\n${action} ${JSON.stringify(args)}`,
  };
}

/** Much depends on teams that come and go, so those steps run more often. */
const allowance = (name) =>
  /^(a team is removed|a customer makes a team|an id passes)/.test(name) ? 3 : 1;

const anyway = fc.integer({ min: 0, max: 99 }).map((roll) => roll < 2);
const sequences = fc.commands([fc.tuple(anyAction, anyway).map(toCommand)], {
  maxCommands: MAX_DRAWN,
  size: "max",
});

async function runSequence(commands) {
  const model = newModel();
  const product = await openProduct();
  try {
    for (const { action, args } of SET_UP)
      await runStep(model, product, ACTIONS[action](model, args));
    await fc.asyncModelRun(() => ({ model, real: product }), commands);
    await checkEverything(model, product);
    await checkEvents(model, product);
    return model;
  } finally {
    await product.close();
  }
}

test.each(Array.from({ length: ROUNDS }, (_, round) => round))(
  "each caller sees all that is theirs and nothing of another's, whatever is done (round %i)",
  async (round) => {
    const counts = {};
    let steps = 0;
    await fc.assert(
      fc.asyncProperty(sequences, async (commands) => {
        const model = await runSequence(commands);
        steps += model.steps;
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
    console.log(steps, counts);
    if (round === 0) expect(REQUIRED.filter((name) => !counts[name])).toEqual([]);
  },
  TIME_LIMIT_MS + 60_000,
);
