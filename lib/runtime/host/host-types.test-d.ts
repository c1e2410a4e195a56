import type { IncomingMessage } from "node:http";
import { expectTypeOf, test } from "vitest";
import { createDialboard, type DialboardOptions } from "./index.ts";

test("identify's second argument is Node's request, unless it names a framework's", () => {
  createDialboard({
    identify: (_, req) => void expectTypeOf(req).toEqualTypeOf<IncomingMessage | undefined>(),
  });
  const options: DialboardOptions = {
    identify: (_, req: IncomingMessage & { user: string }) => ({ id: req.user, role: "member" }),
  };
  createDialboard(options);
  createDialboard({
    identify: (_, req: { raw: IncomingMessage; ip: string; protocol: string; user: string }) => ({
      id: req.user,
      role: "member",
    }),
  });
  // @ts-expect-error It is no request.
  createDialboard({ identify: (_, req: string) => ({ id: req, role: "member" }) });
});
