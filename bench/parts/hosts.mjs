// The mounted handler in Express and in Next, each beside an empty route of the same server.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/checkout.mjs";
import { writeProject } from "../../scripts/launch.mjs";
import { buildNextApp, NEXT_FILES } from "../baselines/next-app.mjs";
import { rateOf } from "../load.mjs";
import { figure, medians, ratio, table } from "../report.mjs";
import {
  callerOf,
  createProject,
  DATABASES,
  installed,
  scratchFolder,
  startBaseline,
} from "../stage.mjs";
import { definitionsOf, ENTRIES, keyOf, storeShared, VALUES } from "../workload.mjs";

const BASE = "/admin/settings";

const DIALBOARD = {
  "definitions.mjs": definitionsOf(ENTRIES, ["globalSettings"]),
  "dialboard.mjs": `
    import { createDialboard } from "dialboard/server";
    import "./definitions.mjs";
    // Many people, since one would hit their rate limit.
    const somebody = () => ({ id: Math.floor(Math.random() * 1000), name: "Ada", role: "viewer" });
    export const dialboard = createDialboard({
      basePath: "${BASE}",
      identify: (request) => request.headers.get("cookie") === "user=1" ? somebody() : undefined,
    });`,
};

/** @type {(folder: string, name: string, target?: string) => void} */
function link(folder, name, target = join(ROOT, "node_modules", name)) {
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(target, join(folder, "node_modules", name));
}

async function prepareExpress() {
  const folder = await installed("express@5");
  const main = `
    import express from "express";
    import { dialboard } from "./dialboard.mjs";
    express().get("/empty", (_, res) => res.end()).use("${BASE}", dialboard.node).listen(process.env.PORT, "127.0.0.1");`;
  writeProject({ ...DIALBOARD, "main.mjs": main }, folder);
  link(folder, "dialboard", ROOT);
  return (env = {}, path = "/") => startBaseline([join(folder, "main.mjs")], env, path);
}

function prepareNext() {
  const folder = scratchFolder({
    ...NEXT_FILES,
    ...DIALBOARD,
    "app/empty/route.js": "export const GET = () => new Response();",
    [`app${BASE}/[[...path]]/route.js`]: `
      import { dialboard } from "../../../../dialboard.mjs";
      export const { GET, PATCH } = dialboard.routes;`,
  });
  link(folder, "dialboard", ROOT);
  for (const name of ["next", "react", "react-dom"]) link(folder, name);
  return buildNextApp(folder);
}

const readEmpty = () => ({ path: "/empty", isRight: () => true });
const readOne = () => ({
  path: `${BASE}${VALUES}/${keyOf(1)}`,
  isRight: (/** @type {Buffer} */ body) =>
    body.includes('{"value":1,"source":"shared","version":1}'),
});

export default async function measure() {
  const hosts = { Express: await prepareExpress(), Next: await prepareNext() };
  const row = table(
    "Read one shared value",
    "Empty route",
    "With a token",
    "With the host's sign-in",
  );
  for (const [name, start] of Object.entries(hosts)) {
    for (const database of DATABASES) {
      const { env, authorization } = await createProject({ database });
      const target = { ...(await start(env, "/empty")), authorization };
      await storeShared(callerOf({ url: target.url + BASE, authorization }));
      const [empty, ...ours] = await medians(
        5,
        () => rateOf(target, readEmpty),
        () => rateOf(target, readOne),
        () => rateOf({ ...target, cookie: "user=1" }, readOne),
      );
      row(
        `${name}, ${database}`,
        `${figure(empty)}/s`,
        ...ours.map((rate) => `${figure(rate)}/s, ${ratio(rate, empty, { least: 0.5 })}`),
      );
    }
  }
}
