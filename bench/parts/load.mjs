// Reads of a realistic mix of entries, and reads while somebody saves, over HTTP and in process.
import { startUnleash } from "../baselines/unleash.mjs";
import { rateOf } from "../load.mjs";
import { readOwner, readUnleashUser } from "../reads.mjs";
import { figure, medians, ratio, table } from "../report.mjs";
import { whileSaving } from "../saving-meanwhile.mjs";
import { createProject, DATABASES, visit } from "../stage.mjs";
import { ENTRIES, keyOf } from "../workload.mjs";

const OWNERS = 100_000;
const CONNECTIONS = 64;
const MIXES = /** @type {const} */ (["plain", "realistic"]);

const perSecond = (/** @type {number | undefined} */ rate) => `${figure(rate)}/s`;

/** @param {number[]} rates */
const cellsOf = ([plain, plainSaving, realistic, realisticSaving]) => [
  perSecond(plain),
  ratio(plainSaving, plain, { least: 0.8 }),
  `${perSecond(realistic)}, ${ratio(realistic, plain, { least: 0.5 })}`,
  ratio(realisticSaving, realistic, { least: 0.8 }),
];

export default async function measure() {
  const unleash = await startUnleash(ENTRIES);
  const readUnleash = () => rateOf(unleash.as("frontend"), readUnleashUser(OWNERS), CONNECTIONS);
  const row = table(
    "Read",
    "Database",
    "Plain",
    "With saves",
    "Realistic, and its ratio to plain",
    "With saves",
  );
  const besideUnleash = [];
  for (const database of DATABASES) {
    const contenders = [];
    const inProcess = [];
    for (const mix of MIXES) {
      const project = await createProject({ database, owners: OWNERS, mix });
      inProcess.push(project.asApplication().run("busy-reads.mjs", mix));
      const server = await project.start();
      await visit(server);
      const read = () => rateOf(server, readOwner(OWNERS, mix), CONNECTIONS);
      const save = (/** @type {number} */ value) =>
        server.call("/api/v1/registries/user/values", "PATCH", {
          changes: [{ key: keyOf(1), value }],
        });
      contenders.push(read, () => whileSaving(save, read));
    }
    const [theirs, ...ours] = await medians(3, readUnleash, ...contenders);
    row("An owner's 200, over HTTP", database, ...cellsOf(ours));
    row(
      "An owner's 200, with `getAll`",
      database,
      ...cellsOf(inProcess.flatMap(({ getAll }) => getAll)),
    );
    row("One value, with `get`", database, ...cellsOf(inProcess.flatMap(({ get }) => get)));
    const least = database === "PostgreSQL" ? 15 : 5;
    besideUnleash.push([database, perSecond(theirs), ratio(ours[2], theirs, { least })]);
  }
  const unleashRow = table("The realistic mix over HTTP", "Unleash", "Ratio");
  for (const cells of besideUnleash) unleashRow(...cells);
}
