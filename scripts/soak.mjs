// The model, kill and counter tests of `npm test`, for much longer.
import { prepareLibrary, preparePages, run } from "./checkout.mjs";

const modelPassed = await run(
  process.execPath,
  ["node_modules/vitest/vitest.mjs", "run", "test/model"],
  {
    stdout: 1,
    env: { MODEL_ROUNDS: "10" },
  },
);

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
const faultsPassed = await run(process.execPath, args, { stdout: 1, env });
process.exitCode = modelPassed && faultsPassed ? 0 : 1;
