// Sequences in which the product once differed from the model. They are too rare to leave to chance.
import { expect, test } from "vitest";
import { runSequence, SET_UP, toCommand } from "./commands.ts";

const SEQUENCES = {
  "the other customer gets nothing of a removed team with the same id": [
    ["putGroup", { by: "alice", id: "sales", parent: "acme" }],
    ["changeValue", { by: "alice", layer: "sales", key: "text", action: "set", when: "now" }],
    ["removeGroup", { by: "alice", id: "sales" }],
    ["putGroup", { by: "gil", id: "sales", parent: "globex" }],
    ["putGroup", { by: "code", id: "sales", parent: "globex" }],
  ],
  "the proposal that made a team goes with the team": [
    ["putGroup", { by: "staff", id: "sales", parent: "acme", propose: true }],
    ["putGroup", { by: "staff", id: "sales", parent: "globex" }],
  ],
  "a later group with the id of a team's home is not its home": [
    ["putGroup", { by: "code", id: "sales", parent: "acme" }],
    ["putGroup", { by: "alice", id: "support", parent: "sales" }],
    ["removeGroup", { by: "alice", id: "sales" }],
    ["putGroup", { by: "code", id: "sales", parent: "globex" }],
    ["putGroup", { by: "code", id: "support", parent: "sales" }],
  ],
  "a team that is moved along with the one around it is not left at its old home": [
    ["putGroup", { by: "alice", id: "sales", parent: "acme" }],
    ["putGroup", { by: "alice", id: "support", parent: "sales" }],
    ["putGroup", { by: "code", id: "sales", parent: "globex", from: "true" }],
    ["putGroup", { by: "code", id: "support", parent: "acme" }],
  ],
  "reverting a rename leaves a team with the customer that it has been given to": [
    ["putGroup", { by: "alice", id: "sales", parent: "acme" }],
    ["putGroup", { by: "alice", id: "sales" }],
    ["putGroup", { by: "code", id: "sales", parent: "globex", from: "true" }],
    ["revert", { by: "staff", about: "sales", back: 1, scope: "the change set" }],
    ["revert", { by: "staff", about: "sales", back: 3, scope: "the change set" }],
  ],
  "reverting a removal takes back nothing that has gone to the other customer": [
    ["putGroup", { by: "alice", id: "sales", parent: "acme", member: "ann" }],
    ["putGroup", { by: "alice", id: "support", parent: "sales" }],
    ["removeGroup", { by: "alice", id: "sales" }],
    ["putGroup", { by: "code", id: "support", parent: "globex", from: "true", member: "ann" }],
    ["revert", { by: "staff", about: "sales", back: 0, scope: "the change set" }],
  ],
  "reverting a move does not follow a team to the other customer": [
    ["putGroup", { by: "alice", id: "sales", parent: "acme", member: "ann" }],
    ["moveOwner", { by: "alice", member: "ann", to: "acme" }],
    ["putGroup", { by: "code", id: "sales", parent: "globex", from: "true" }],
    ["revert", { by: "staff", about: "ann", back: 0, scope: "the change set" }],
  ],
  "a grant for a team does not go with it to the other customer": [
    ["putGroup", { by: "alice", id: "sales", parent: "acme" }],
    ["putGroup", { by: "alice", id: "support", parent: "sales" }],
    ["grant", { to: "ann", id: "support", may: "change" }],
    ["putGroup", { by: "staff", id: "sales", parent: "globex", from: "true" }],
  ],
  "a proposal of a whole value applies, though the inherited value has changed": [
    ["changeValue", { by: "ann", layer: "ann", key: "limit", action: "set", when: "propose" }],
    ["changeValue", { by: "code", layer: "acme", key: "limit", action: "set" }],
    ["decide", { by: "alice", decision: "approve", back: 0 }],
  ],
};

test.each(Object.entries(SEQUENCES))("%s", async (_, steps) => {
  const model = await runSequence(
    steps.map(([action, args]) => toCommand({ action, args }, { anyway: true })),
  );
  expect(model.steps).toBe(SET_UP.length + steps.length);
});
