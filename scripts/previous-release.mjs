// Builds the package of the release before this one, from Git, for the tests that run both.
// `node scripts/previous-release.mjs` prints its folder.
import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ensureInstalled, ROOT, run } from "./checkout.mjs";
import { doOnce } from "./do-once.mjs";

const COMMIT = "8b659f47a496dc2bf4eae32916974e99a58d5c84";
const NAME = COMMIT.slice(0, 7);
const CACHE = join(ROOT, ".releases");

/** Inside the checkout, so that the package finds its dependencies in the checkout's node_modules. */
export const PREVIOUS_RELEASE = join(CACHE, NAME);

/** As in a packed copy. With its scripts, the command would build itself and serve with Next. */
const PACKED = ["package.json", "bin", "dist"];

function requireCommit() {
  const { status } = spawnSync("git", ["cat-file", "-e", `${COMMIT}^{commit}`], { cwd: ROOT });
  if (status === 0) return;
  throw new Error(
    `The previous release is built from commit ${NAME}, which Git can't find in ${ROOT}. ` +
      'Use a clone with the whole history. In a shallow one, run "git fetch --unshallow".',
  );
}

/**
 * @param {string} cwd
 * @param {string} program
 * @param {string[]} args
 */
async function runStep(cwd, program, args) {
  if (await run(program, args, { cwd })) return;
  const step = [program, ...args].join(" ");
  throw new Error(`Building release ${NAME} failed at "${step}". The cause is above.`);
}

/** @param {string} sources An empty folder. */
async function buildIn(sources) {
  await runStep(ROOT, "git", ["archive", "--output", join(sources, "sources.tar"), COMMIT]);
  await runStep(sources, "tar", ["-xf", "sources.tar"]);
  // Installing its own dependencies would compile SQLite again, which takes minutes.
  symlinkSync(join(ROOT, "node_modules"), join(sources, "node_modules"), "junction");
  const compileTypes = ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"];
  await runStep(sources, process.execPath, ["scripts/bundle.mjs"]);
  await runStep(sources, process.execPath, compileTypes);
}

/**
 * The folder appears in one step, so a build that was interrupted is never taken for a whole one.
 * @param {string} sources
 */
function keepPackage(sources) {
  const partial = `${PREVIOUS_RELEASE}.partial`;
  rmSync(partial, { recursive: true, force: true });
  for (const name of PACKED) cpSync(join(sources, name), join(partial, name), { recursive: true });
  renameSync(partial, PREVIOUS_RELEASE);
}

async function build() {
  requireCommit();
  console.error(`Building release ${NAME}…`);
  const sources = mkdtempSync(join(tmpdir(), "dialboard-release-"));
  try {
    await buildIn(sources);
    keepPackage(sources);
  } finally {
    rmSync(sources, { recursive: true, force: true });
  }
}

/** Builds the package into `PREVIOUS_RELEASE`, unless it is there. */
export async function preparePreviousRelease() {
  await ensureInstalled();
  mkdirSync(CACHE, { recursive: true });
  await doOnce(join(CACHE, "lock"), () => existsSync(PREVIOUS_RELEASE), build);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await preparePreviousRelease();
  console.log(PREVIOUS_RELEASE);
}
