import { expect } from "@playwright/test";
import { openApiDocument } from "../../lib/api/openapi/document.ts";
import { routes } from "../../lib/api/router.ts";
import { test } from "../support/host.ts";

const TOOLS = {
  "@redocly/cli": "^2",
  "openapi-typescript": "^7",
  "openapi-fetch": "^0",
  typescript: "^5",
};

test("the OpenAPI document lints clean, and a client that is generated from it compiles", async ({
  createHost,
}) => {
  const host = createHost({
    "package.json": JSON.stringify({ type: "module", devDependencies: TOOLS }),
    "openapi.json": JSON.stringify(openApiDocument(routes.routes)),
    "client.ts": `
      import createClient from "openapi-fetch";
      import type { paths } from "./api";
      const client = createClient<paths>();
      const { data } = await client.GET("/api/v1/registries/{registry}/values", {
        params: { path: { registry: "global" }, header: { "If-None-Match": "a" } },
      });
      export const version: number | undefined = data?.values.title.version;
      await client.GET("/api/v1/events", { params: { header: { "Last-Event-ID": "1.0" } } });
      await client.POST("/api/v1/purge", { params: { query: { dryRun: true } }, body: { registry: "global", key: "a" } });`,
  });
  await host.run("npm install --prefer-offline --no-audit --no-fund");
  const offline = { REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" };
  const report = await host.run("npx redocly lint openapi.json --format json", offline);
  expect(JSON.parse(String(report)).problems).toEqual([]);
  await host.run("npx openapi-typescript openapi.json --output api.ts");
  await host.run(
    "npx tsc client.ts --noEmit --strict --target es2022 --module preserve --skipLibCheck",
  );
});
