// A program written against a release keeps working in every later one. This runs such programs.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { delimiter, dirname, join, sep } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "@playwright/test";
import { ROOT } from "../scripts/checkout.mjs";
import { writeProject } from "../scripts/launch.mjs";

/** Each has its program in test/fixtures. The hash keeps the program from being edited. */
const RELEASES = [
  { commit: "2e10bbc", sha256: "b1e4b745992de2fecff469a412e084b7bb7684c503e6b2d7050ecaf9cb5631b1" },
  { commit: "8b659f4", sha256: "5f115bc516ddbbf89edf454a8157f594c6de23d459d56a5e8a8acbe5e69af4b0" },
];

/** Only keeps a failure from hanging. */
const PROCESS_LIMIT_MS = 180_000;

const PACKAGES = ["zod", "react", "react-dom", "@types"];

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    target: "es2022",
    lib: ["esnext", "dom"],
    module: "nodenext",
    types: ["node"],
    skipLibCheck: true,
    rewriteRelativeImportExtensions: true,
    rootDir: ".",
    outDir: "compiled",
  },
};

/** Covers names and contents, and is the same whichever line endings Git checks out. */
function hashFolder(folder: string): string {
  const hash = createHash("sha256");
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  for (const path of paths.map((each) => each.replaceAll(sep, "/")).sort()) {
    if (!statSync(join(folder, path)).isFile()) continue;
    const content = readFileSync(join(folder, path), "utf8").replaceAll("\r\n", "\n");
    hash.update(`${path}\0${content}\0`);
  }
  return hash.digest("hex");
}

/** Copies the program into a temporary project, with this checkout installed as npm would link it. */
function installProgram(program: string): string {
  const root = writeProject({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify(TSCONFIG),
  });
  cpSync(program, root, { recursive: true });
  const modules = join(root, "node_modules");
  mkdirSync(join(modules, ".bin"), { recursive: true });
  symlinkSync(ROOT, join(modules, "dialboard"));
  for (const name of PACKAGES) symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
  const { bin } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  symlinkSync(join(ROOT, bin.dialboard), join(modules, ".bin/dialboard"));
  return root;
}

/** Runs Node in the project. A failure is reported with its output, and the test goes on. */
async function expectSuccess(root: string, ...args: string[]): Promise<void> {
  const folders = [join(root, "node_modules/.bin"), dirname(process.execPath), process.env.PATH];
  const child = spawn(process.execPath, args, {
    cwd: root,
    env: { PATH: folders.join(delimiter) },
    detached: true,
  });
  // Ending the process group also ends a server that the program has left running.
  function endGroup() {
    try {
      process.kill(-Number(child.pid), "SIGKILL");
    } catch {
      // It has already ended.
    }
  }
  const limit = setTimeout(endGroup, PROCESS_LIMIT_MS);
  process.once("exit", endGroup);
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  clearTimeout(limit);
  process.off("exit", endGroup);
  endGroup();
  expect.soft(status, `${args.at(-1)} failed:\n${stdout}${stderr}`).toBe(0);
}

for (const { commit, sha256 } of RELEASES) {
  const folder = `test/fixtures/release-${commit}`;
  const program = join(ROOT, folder);

  test(`the program written against ${commit} is unchanged`, () => {
    const message =
      `The program in ${folder} must not be edited, and neither must its hash. ` +
      "Restore its files. If it fails, fix Dialboard; to cover new features, add another program.";
    expect(hashFolder(program), message).toBe(sha256);
  });

  test(`the program written against ${commit} type-checks and runs`, async () => {
    test.setTimeout(3 * PROCESS_LIMIT_MS);
    const root = installProgram(program);
    try {
      // "Expected 2 arguments" at `hasType` or `equals` means that the value's type has changed.
      await expectSuccess(root, join(ROOT, "node_modules/typescript/bin/tsc"));
      const entryPoints = readdirSync(program).filter((name) => name.endsWith(".test.ts"));
      await Promise.all(
        entryPoints.map((name) =>
          expectSuccess(root, "--test-reporter=spec", `compiled/${name.replace(/ts$/, "js")}`),
        ),
      );
    } finally {
      rmSync(root, { recursive: true, force: true });
    }
  });
}
