// The random sequences, as fast-check's commands, and how one is run on the model and the product.
import fc from "fast-check";
import { expect } from "vitest";
import { ACTIONS, type Step } from "./actions.ts";
import { CUSTOMERS, GROUP_IDS, KEYS, MEMBERS, markerOf, newModel, TEAMS } from "./model.ts";
import { openProduct } from "./product.ts";
import {
  checkAfterStep,
  checkEvents,
  checkEverything,
  expectOnly,
  learnIds,
  markersFor,
} from "./reads.ts";

const MAX_DRAWN = 4000;
/** The checks read the history as one page, which has at most 500 changes. */
const MAX_CHANGES = 450;

/** Every sequence begins with the two customers. */
export const SET_UP = [
  { action: "putGroup", args: { by: "code", id: "customers" } },
  { action: "putGroup", args: { by: "code", id: "acme", parent: "customers", member: "alice" } },
  { action: "putGroup", args: { by: "code", id: "globex", parent: "customers", member: "gil" } },
  { action: "moveOwner", args: { by: "code", member: "ann", to: "acme" } },
  { action: "moveOwner", args: { by: "code", member: "gus", to: "globex" } },
  { action: "grant", args: { to: "alice", id: "acme", may: "approve" } },
  { action: "grant", args: { to: "gil", id: "globex", may: "change" } },
];

/** One of some values, each as often as its number says. */
function weighted(...choices) {
  return fc.constantFrom(...choices.flatMap(([values, times]) => Array(times).fill(values).flat()));
}
const seldom = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, arbitrary);
const oneOf = (values) => fc.constantFrom(...values);

const PEOPLE = [
  [["alice", "gil", "staff"], 3],
  [["ann", "gus", "token"], 1],
];
const person = weighted(...PEOPLE);
const anybody = weighted(...PEOPLE, ["code", 3]);
const member = oneOf(MEMBERS);
// Without a customer's own group, little of interest can happen, so teams are chosen far more often.
const groupId = weighted([TEAMS, 20], [GROUP_IDS, 1]);
const parent = weighted([CUSTOMERS, 6], [TEAMS, 2], [["customers", "shared"], 1]);
const layer = weighted([TEAMS, 5], [[...CUSTOMERS, ...MEMBERS], 2], [["customers", "shared"], 1]);
const propose = seldom(fc.constant(true));
const back = weighted([0, 4], [[1, 2, 3], 1]);

function drawn(weight, action, args) {
  return { weight, arbitrary: fc.record({ action: fc.constant(action), args: fc.record(args) }) };
}

const anyAction = fc.oneof(
  drawn(5, "putGroup", {
    by: anybody,
    id: groupId,
    parent: fc.option(parent, { nil: undefined }),
    from: weighted([[undefined], 5], ["true", 4], ["untrue", 1]),
    member: seldom(member),
    propose,
  }),
  drawn(3, "removeGroup", { by: anybody, id: groupId, propose }),
  drawn(3, "moveOwner", {
    by: anybody,
    member,
    to: weighted([TEAMS, 4], [CUSTOMERS, 3], ["shared", 1]),
    propose: fc.boolean(),
  }),
  drawn(9, "changeValue", {
    by: anybody,
    layer,
    key: weighted([KEYS, 1], [["text", "limit"], 1]),
    action: weighted(["set", 4], [["reset", "toggle lock"], 1]),
    when: weighted(["now", 3], ["propose", 2], ["schedule", 1]),
  }),
  drawn(1, "proposeByLink", { by: person, member }),
  drawn(4, "decide", {
    by: person,
    decision: weighted(["approve", 5], [["reject", "cancel", "comment"], 1]),
    back,
  }),
  drawn(5, "revert", {
    by: person,
    about: layer,
    onlyRemovals: fc.boolean(),
    back,
    scope: weighted(["the change set", 4], [["one change", "that time"], 1]),
  }),
  drawn(1, "importFile", {
    replace: fc.boolean(),
    id: groupId,
    parent,
    without: groupId,
    withOwners: fc.boolean(),
  }),
  drawn(2, "grant", {
    to: oneOf([...MEMBERS, "token"]),
    id: weighted([TEAMS, 8], [GROUP_IDS, 1]),
    may: oneOf(["read", "change", "approve"]),
  }),
  drawn(1, "erase", { by: person, member }),
);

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
  await learnIds(model, product);
}

/** Much depends on teams that come and go, so these situations are wanted more often. */
const OFTEN = [
  "a team is removed",
  "a customer makes a team",
  "an id passes to the other customer",
];

/**
 * Most of what is drawn is dull, and checking a step is slow. So a step runs only if it was drawn to
 * run `anyway`, or leads to a situation that this sequence has not yet been in `repeats` times.
 */
export function toCommand(
  { action, args },
  { anyway, repeats = 1 },
): fc.AsyncCommand<object, object> {
  return {
    check(model) {
      if (model.history.flatMap(({ changes }) => changes).length > MAX_CHANGES) return false;
      const step = ACTIONS[action](model, args);
      function isWanted(name) {
        const times = model.situations.filter((each) => each === name).length;
        return times < (OFTEN.includes(name) ? 3 * repeats : repeats);
      }
      return step !== undefined && (anyway || situationsOf(step).some(isWanted));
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

export function sequences(repeats) {
  const command = fc
    .tuple(anyAction, fc.nat(99))
    .map(([action, roll]) => toCommand(action, { anyway: roll === 0, repeats }));
  return fc.commands([command], { maxCommands: MAX_DRAWN * repeats, size: "max" });
}

export async function runSequence(commands) {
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
