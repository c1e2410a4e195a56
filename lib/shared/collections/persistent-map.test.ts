import fc from "fast-check";
import { expect, test } from "vitest";
import { PersistentMap } from "./persistent-map.ts";

test("each version has what a copied Map would, whatever happens to later ones", () => {
  const change = fc.tuple(fc.nat(3000).map(String), fc.option(fc.nat(), { nil: undefined }));
  const steps = fc.array(fc.array(change, { maxLength: 1500, size: "max" }), {
    minLength: 4,
    maxLength: 4,
  });
  fc.assert(
    fc.property(steps, (all) => {
      const versions = [[new PersistentMap(), new Map()]];
      for (const changes of all) {
        const [map, model] = versions.at(-1);
        const next = new Map([...model, ...changes]);
        versions.push([map.with(changes), next]);
      }
      for (const [map, model] of versions) {
        expect([...model].filter(([key, value]) => map.get(key) !== value)).toEqual([]);
        const present = [...model].filter(([, value]) => value !== undefined);
        expect([...map].sort().join()).toBe(present.sort().join());
      }
    }),
    { numRuns: 3 },
  );
});
