import { expect, onTestFinished } from "vitest";
import { runCommand, startServer } from "../scripts/launch.mjs";
import { PREVIOUS_RELEASE, preparePreviousRelease } from "../scripts/previous-release.mjs";
import { createClient, definitions, ORIGIN, PASSWORD, temporaryProject } from "./project.ts";

const OLD_PACKAGE = { packageRoot: PREVIOUS_RELEASE };

/** Sends a request that is addressed to `ORIGIN` to a real server. */
async function forward(request, url) {
  const { method, headers } = request;
  const body = method === "GET" ? undefined : await request.arrayBuffer();
  const address = request.url.replace(ORIGIN, url);
  return fetch(address, { method, headers, body, redirect: "manual" });
}

/** Today's OpenAPI document does not describe an earlier release. */
function acceptAnyReply() {}

/**
 * The previous release's own server, in a process that ends with the test. Its clients are like
 * those of `openProject`. To open this version beside it, call `openProject(source, {}, database)`.
 * @param source One definition file.
 * @param database What `newDatabase` returns, with any other variables.
 */
export async function startPreviousRelease(source, database) {
  await preparePreviousRelease();
  const root = temporaryProject({ "lib/definitions/main.ts": definitions(source) });
  const env = { ...database, PROJECT_ROOT: root, DIALBOARD_URL: ORIGIN };
  let server;

  async function start() {
    server = await startServer(env, [], OLD_PACKAGE);
  }

  async function stop() {
    expect(await server.stop(), server.output.stderr).toBe(0);
  }

  /** Runs its command, which must succeed, and returns what that prints. */
  async function command(...args) {
    const { status, stdout, stderr } = await runCommand(args, env, "", OLD_PACKAGE);
    expect(status, stderr).toBe(0);
    return stdout.trim();
  }

  /** A client keeps working after `stop` and `start`, though the port changes. */
  function client(headers = {}) {
    const remote = { fetch: (request) => forward(request, server.url) };
    return createClient(() => remote, headers, {}, acceptAnyReply);
  }

  async function signIn(email, password = PASSWORD) {
    const reply = await client().post("/api/auth/sign-in/email", { email, password });
    expect(reply.status, JSON.stringify(reply.body)).toBe(200);
    const cookies = reply.headers.getSetCookie().map((line) => line.split(";")[0]);
    return client({ cookie: cookies.join("; "), origin: ORIGIN });
  }

  await start();
  onTestFinished(() => server.stop("SIGKILL"));
  const token = await command("token", "create", "--name", "previous", "--role", "admin");
  const admin = client({ authorization: `Bearer ${token}` });
  return { admin, client, signIn, command, start, stop };
}
