import { execFile } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../scripts/checkout.mjs";
import { temporaryProject } from "./project.ts";

/** A project that has the built package installed, and runs its scripts in real processes. */
export function createApplication(files, env = {}) {
  const root = temporaryProject({ "package.json": '{ "type": "module" }', ...files });
  mkdirSync(join(root, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(root, "node_modules/dialboard"));
  const run = (...args) =>
    promisify(execFile)(process.execPath, args, {
      cwd: root,
      env: { PATH: process.env.PATH, ...env },
    });
  return {
    root,
    node: run,
    command: (...args) => run(join(ROOT, "bin/dialboard.mjs"), ...args),
    /** Runs TypeScript as a loader of the application's own would. */
    typescript: (file) => run(join(ROOT, "node_modules/jiti/lib/jiti-cli.mjs"), join(root, file)),
  };
}
