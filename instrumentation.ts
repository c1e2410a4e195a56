import { hasServer } from "./lib/browser/pages/next-bridge.ts";

/** Next calls this when it starts. Under `npm start`, the server is there already. */
export async function register(): Promise<void> {
  if (process.env.NEXT_RUNTIME !== "nodejs" || hasServer()) return;
  // Loaded by Node, so that Next's bundles hold no server code.
  const file = `${process.env.DIALBOARD_CHECKOUT}dist/node/start-in-next.js`;
  const loaded: typeof import("./lib/cli/start-in-next.ts") = await import(
    /* webpackIgnore: true */ file
  );
  await loaded.startInNext();
}
