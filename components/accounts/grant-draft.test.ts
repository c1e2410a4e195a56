import fc from "fast-check";
import { expect, test } from "vitest";
import { draftOf, readDraft } from "./grant-draft.ts";

const REGISTRIES = [
  { name: "global", title: "Site settings" },
  { name: "user", title: "Preferences", owner: "user" },
  { name: "site", title: "Sites", owner: "site" },
];
const NARROW = { registry: "user", section: "mail", group: "acme", may: "change" };

const edit = fc.oneof(
  fc.tuple(fc.constant("registry"), fc.constantFrom("global", "user", "site")),
  fc.tuple(fc.constant("section"), fc.constantFrom("mail", "look", null)),
  fc.tuple(fc.constant("whose"), fc.constantFrom("everybody", "group", "owner")),
  fc.tuple(fc.constantFrom("group", "owner"), fc.constantFrom("acme", "globex")),
);

test("whatever the order of edits, a limit goes only if it was lifted in the grant's registry", () => {
  fc.assert(
    fc.property(fc.array(edit), (edits) => {
      let draft = draftOf(NARROW, "key");
      const chosen = new Set(["user section mail", "user group acme"]);
      for (const [field, value] of edits) {
        const { registry } = draft;
        draft = { ...draft, [field]: field === "registry" ? value : { registry, value } };
        chosen.add(`${registry} ${field} ${value}`);

        const { grant, issues } = readDraft(draft, REGISTRIES);
        expect(issues.length > 0).toBe(grant === undefined);
        if (!grant) continue;
        expect(chosen).toContain(`${grant.registry} section ${grant.section ?? null}`);
        if (grant.group) expect(chosen).toContain(`${grant.registry} group ${grant.group}`);
        else if (grant.owner) expect(chosen).toContain(`${grant.registry} owner ${grant.owner}`);
        else if (grant.registry === "global") expect(draft.whose.value).toBe("everybody");
        else expect(chosen).toContain(`${grant.registry} whose everybody`);
      }
    }),
    { numRuns: 1000 },
  );
});

test.each([
  NARROW,
  { registry: "global", may: "read" },
  { registry: "site", owner: "coast", may: "approve" },
  { registry: "gone", section: "gone", may: "read" },
  { registry: "global", group: "outdated", may: "read" },
])("a stored grant that is left alone stays as it is: %j", (grant) => {
  expect(readDraft(draftOf(grant, "key"), REGISTRIES)).toEqual({ grant, issues: [] });
});
