import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import type { Audience } from "../../catalog/compile/find-entries.ts";
import { listEntries } from "../../catalog/compile/find-entries.ts";
import { CodeStore } from "../../catalog/registry/code-store.ts";
import { BUILT_IN } from "../../catalog/registry/origin.ts";
import type { DiscoveredFile, DiscoveryReport } from "../../shared/protocol/page-replies.ts";
import { definitionProblems } from "./definition-problems.ts";

/** Where discovery searched, and the result for each file. */
export function reportDiscovery(definitions: Definitions, audience: Audience): DiscoveryReport {
  const { catalog, registries } = definitions;
  const files = new Map<string, DiscoveredFile>();
  for (const { file, milliseconds } of catalog.files.values()) {
    files.set(file, { file, milliseconds, registered: [], problems: [] });
  }
  /** A file that is only imported by another file has no load time of its own. */
  function reportOf(file: string): DiscoveredFile {
    const report = files.get(file) ?? { file, registered: [], problems: [] };
    files.set(file, report);
    return report;
  }

  for (const item of catalog.registries.rows()) {
    const settings = registries.get(item.key);
    const codeEntries = item instanceof CodeStore ? item.table.rows() : [];
    const entries = settings ? listEntries(settings, audience) : codeEntries;
    if (item.origin !== BUILT_IN)
      reportOf(item.origin.file).registered.push({ registry: item.key });
    for (const { key, origin } of entries) {
      if (origin !== BUILT_IN) reportOf(origin.file).registered.push({ registry: item.key, key });
    }
  }
  for (const problem of definitionProblems(definitions, audience))
    if (!catalog.searchProblems.includes(problem) && problem.kind !== "message")
      reportOf(problem.file ?? "").problems.push(problem);
  return {
    root: catalog.root,
    patterns: [...catalog.searched],
    unmatched: catalog.searchProblems.flatMap(({ file }) => file ?? []),
    apps: catalog.apps,
    files: [...files.values()],
  };
}
