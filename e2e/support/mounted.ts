// The built package's handler inside a small host, with no install.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync, symlinkSync } from "node:fs";

import { join } from "node:path";
import { expect } from "@playwright/test";
import { build } from "esbuild";
import { ROOT } from "../../scripts/checkout.mjs";
import { runCommand, writeProject } from "../../scripts/launch.mjs";
import { test as base, clientOf, declare } from "./deployment.ts";

export const BASE = "/admin/settings";

async function startHost(root, options) {
  const [outfile, env] = [join(root, "server.cjs"), { PROJECT_ROOT: root }];
  mkdirSync(join(root, "node_modules"));
  symlinkSync(ROOT, join(root, "node_modules/dialboard"));
  symlinkSync(join(ROOT, "node_modules/zod"), join(root, "node_modules/zod"));
  await build({
    ...{ outfile, bundle: true, platform: "node", external: ["dialboard", "zod"] },
    entryPoints: [join(ROOT, "e2e/support/mounted-server.mjs")],
    alias: { definitions: join(root, "lib/definitions/main.ts") },
  });
  const token = await runCommand("token create --name Tests --role admin".split(" "), env);
  const child = spawn(process.execPath, [outfile], {
    env: { ...env, OPTIONS: JSON.stringify(options) },
  });
  const [output, closed] = [{ stdout: "", stderr: "" }, once(child, "close")];
  for (const name of ["stdout", "stderr"])
    child[name].on("data", (text) => {
      output[name] += text;
    });
  await Promise.race([once(child.stdout, "data"), closed]);
  expect(output.stdout, output.stderr).toContain("http");
  const origin = output.stdout.trim();
  return {
    ...{ origin, url: origin + BASE, output, stop: () => child.kill() && closed },
    ...clientOf(origin + BASE, { authorization: `Bearer ${token.stdout.trim()}` }),
  };
}

/** Collects script errors, React's warnings, and breaches of the page's policy. */
export function watchFaults(page) {
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (message.type() === "error" && !message.text().startsWith("Failed to load resource"))
      faults.push(message.text());
  });
  return faults;
}

export const signInAs = (page, origin, user) =>
  page.context().addCookies([{ name: "user", value: user, url: origin }]);

export const test = base.extend({
  /** Starts a host with these definitions and options, and with `files` as its own pages. */
  mount: async ({ page }, use) => {
    const [started, faults] = [[], watchFaults(page)];
    await use(async (code, options = {}, files = {}) => {
      const root = writeProject(declare(code));
      writeProject(files, join(root, "public"));
      const host = await startHost(root, options);
      started.push({ root, host });
      return { ...host, faults, signIn: (role) => signInAs(page, host.origin, role) };
    });

    for (const { root, host } of started) {
      await host.stop();
      rmSync(root, { recursive: true });
    }
    expect(faults).toEqual([]);
  },
});
