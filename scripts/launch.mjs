// Runs the real command on throwaway projects, for the browser tests and the schema check.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ROOT } from "./checkout.mjs";

/** @typedef {Record<string, string>} Texts */

export const CHROMIUM_ARGS = ["--disable-background-networking", "--disable-component-update"];

/**
 * Writes files, by their paths, into a folder, which by default is a new temporary one.
 * @param {Texts} files
 */
export function writeProject(files, root = mkdtempSync(join(tmpdir(), "dialboard-"))) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return root;
}

/**
 * @typedef {object} LaunchOptions
 * @property {number} [fileBlocks] Lets no file grow past so many times 512 bytes.
 * @property {string} [packageRoot] The package whose command runs. By default, this checkout.
 */

/**
 * @param {string[]} args
 * @param {Texts} env
 * @param {LaunchOptions} options
 */
function launch(args, env, { fileBlocks, packageRoot = ROOT } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(DIALBOARD_(?!PAGES$)|PORT$|PROJECT_ROOT$|BASE_DIR$|FORCE_COLOR$)/.test(name),
  );
  const limit = fileBlocks ? ["sh", "-c", `ulimit -f ${fileBlocks}; exec "$@"`, "sh"] : [];
  const command = join(packageRoot, "bin/dialboard.mjs");
  const [program, ...rest] = [...limit, process.execPath, command, ...args];
  const child = spawn(String(program), rest, {
    cwd: tmpdir(),
    env: { ...Object.fromEntries(inherited), NODE_ENV: "production", ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of /** @type {const} */ (["stdout", "stderr"])) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  return { child, output, closed: once(child, "close") };
}

/**
 * @param {string[]} args
 * @param {Texts} env
 * @param {LaunchOptions} options
 */
export async function runCommand(args, env, input = "", options = {}) {
  const { child, output, closed } = launch(args, env, options);
  child.stdin.end(input);
  const [status] = await closed;
  return { status, ...output };
}

/**
 * Starts a server, by default on a free port, and waits until it is ready.
 * @param {Texts} env
 * @param {string[]} args
 * @param {LaunchOptions} options
 */
export async function startServer(env, args = [], options = {}) {
  const { child, output, closed } = launch(["start", ...args], { PORT: "0", ...env }, options);
  /** @type {string} */
  const url = await new Promise((resolve, reject) => {
    child.stdout.on("data", function lookForAddress() {
      const address = /(?:listening on |ready at (?!.*listening))([^\s)]+)/.exec(
        output.stdout,
      )?.[1];
      if (!address) return;
      child.stdout.off("data", lookForAddress);
      resolve(address);
    });
    closed.then(() => reject(new Error(`The server stopped:\n${output.stderr}`)));
  });
  /** @param {NodeJS.Signals} signal */
  async function stop(signal = "SIGTERM") {
    child.kill(signal);
    return (await closed)[0];
  }
  return { url, output, stop, pid: child.pid };
}
