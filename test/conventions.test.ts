import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import { globSync } from "tinyglobby";
import { expect, test } from "vitest";
import { ROOT } from "../scripts/checkout.mjs";
import { temporaryProject } from "./project.ts";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const SOURCES = globSync("{app,components,lib}/**/*.{ts,tsx}", {
  cwd: ROOT,
  ignore: ["**/*.test*.ts", "lib/definitions"],
});
const matchesOf = (pattern) =>
  SOURCES.flatMap((file) => [...read(file).matchAll(pattern)].map(([, name]) => ({ file, name })));

test("one type name means one thing", () => {
  const types = matchesOf(/^(?:export )?(?:interface|type|class) (\w+)/gm);
  expect(types.length).toBeGreaterThan(100);
  const builtIn = ["Request", "Response", "Headers", "Location", "Storage", "Selection", "Event"];
  const clashes = types.filter(
    ({ name, file }) =>
      builtIn.includes(name) || types.some((other) => other.name === name && other.file !== file),
  );
  expect(clashes).toEqual([]);
});

test("errors get their sentences from the tables in lib/errors", () => {
  expect(
    matchesOf(/new (DialboardError)\(/g)
      .map(({ file }) => file)
      .sort(),
  ).toEqual([
    "lib/errors/error-factory.ts",
    "lib/errors/refusal.ts",
    // This rebuilds the server's error from its reply.
    "lib/protocol/read-reply.ts",
  ]);
});

test("the import rules let a folder import only those before it", () => {
  const earlier = new Set(["lib/read", "lib/scaffold", "lib/loader", "lib/openapi", "lib/groups"]);
  for (const { includes, linter } of parse(read("biome.imports.jsonc")).overrides) {
    const [top, folder] = includes[0].split("/");
    const [{ group }] = linter.rules.style.noRestrictedImports.options.patterns;
    for (const pattern of group.filter((each) => /^![^@].*\/\*\*$/.test(each)))
      expect(earlier, includes[0]).toContain(`${top}/${pattern.split("/").at(-2)}`);
    earlier.add(`${top}/${folder}`);
  }
});

test("the linter refuses an import in the wrong direction", () => {
  const wrong = {
    "lib/store/a.ts": "../settings/project.ts",
    "lib/store/rows/a.ts": "../../api/router.ts",
    "lib/client/a.ts": "../store/tables.ts",
    "lib/pages/a.ts": "node:fs",
    "lib/new/a.ts": "../json/json.ts",
    "components/history/a.ts": "../entries/editor.tsx",
    "components/forms/widgets/a.ts": "../../shell/shell.tsx",
    "components/ui/a.ts": "next/link",
    "components/ui/b.ts": "@/components/shell/shell.tsx",
    "components/entries/a.ts": "@/lib/store/tables.ts",
    "app/a.ts": "@/lib/server/create-server.ts",
  };
  const right = { "components/entries/b.ts": "../inspector/listing.tsx" };
  const root = temporaryProject({
    ...Object.fromEntries(
      Object.entries({ ...wrong, ...right }).map(([file, to]) => [file, `import "${to}";`]),
    ),
    ...Object.fromEntries(
      ["biome.json", "biome.imports.jsonc", ".gitignore"].map((file) => [file, read(file)]),
    ),
  });
  const biome = [join(ROOT, "node_modules/@biomejs/biome/bin/biome"), "lint", "--reporter=github"];
  const { stdout } = spawnSync(process.execPath, biome, { cwd: root, encoding: "utf8" });
  const refused = [...stdout.matchAll(/noRestrictedImports,file=([^,]+)/g)].map(([, file]) =>
    file.replace(`${root}/`, ""),
  );
  expect(refused.sort()).toEqual(Object.keys(wrong).sort());
});
