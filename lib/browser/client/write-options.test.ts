import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const CALLS = {
  'client.set(size, 1, { owner: "42", reason: "Asked" })': "fine",
  "client.set(size, 1, { shared: true })": "fine",
  'client.set("user:size", 1, { own: true })': "fine",
  'client.set("global:title", "A", { reason: "New name" })': "fine",
  'client.reset(size, { owner: "42" })': "fine",
  "client.reset(size, { shared: true })": "fine",
  'client.reset("global:title")': "fine",
  "client.set(size, 1)": "deprecated",
  'client.set("user:size", 1, { reason: "Asked" })': "deprecated",
  "client.set(size, 1, { owner: user?.id })": "deprecated",
  "client.reset(size)": "deprecated",
  'client.reset("user:size", { owner: user?.id })': "deprecated",
  'client.set(size, 1, { shared: true, owner: "42" })': "error",
  'client.reset(size, { shared: true, owner: "42" })': "error",
  "client.set(size, 1, { shared: false })": "error",
  'client.set(size, "1", { shared: true })': "error",
};

const DECLARATIONS = `import type { Client, SettingName } from "./index.ts";
  declare const client: Client;
  declare const size: Exclude<SettingName<number>, string>;
  declare const user: { id: string } | undefined;`;

/** Only an editor's language service reports a deprecation. The compiler doesn't. */
function diagnose(source) {
  const file = join(import.meta.dirname, "program.ts");
  const readFile = (name) => (name === file ? source : ts.sys.readFile(name));
  const service = ts.createLanguageService({
    getScriptFileNames: () => [file],
    getScriptVersion: () => "1",
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(readFile(name) ?? ""),
    getCurrentDirectory: () => import.meta.dirname,
    getCompilationSettings: () => ({ strict: true, allowImportingTsExtensions: true, types: [] }),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    fileExists: ts.sys.fileExists,
    readFile,
  });
  const lineOf = ({ start }) => source.split("\n")[source.slice(0, start).split("\n").length - 1];
  const suggestions = service.getSuggestionDiagnostics(file);
  return {
    errors: service.getSemanticDiagnostics(file).map(lineOf),
    deprecated: suggestions.filter(({ reportsDeprecated }) => reportsDeprecated).map(lineOf),
  };
}

test("an editor marks a write that doesn't say whose value it changes", () => {
  const calls = Object.keys(CALLS);
  const { errors, deprecated } = diagnose([DECLARATIONS, ...calls].join("\n"));
  expect(errors).toEqual(calls.filter((call) => CALLS[call] === "error"));
  expect(deprecated.filter((call) => !errors.includes(call))).toEqual(
    calls.filter((call) => CALLS[call] === "deprecated"),
  );
});
