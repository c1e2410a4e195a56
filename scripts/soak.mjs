// The kill and counter tests of `npm test`, for much longer.
import { prepareLibrary, preparePages, run } from "./checkout.mjs";

await prepareLibrary();
await preparePages();
const args = [
  "node_modules/@playwright/test/cli.js",
  "test",
  "--grep",
  "@soak",
  "--fully-parallel",
];
const env = { KILLS: "100", INCREMENTS: "10000" };
process.exitCode = (await run(process.execPath, args, { stdout: 1, env })) ? 0 : 1;
