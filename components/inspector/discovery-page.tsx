import { CircleCheck, TriangleAlert } from "lucide-react";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { DiscoveredFile, DiscoveryReport } from "@/lib/shared/protocol/page-replies.ts";
import { count } from "@/lib/shared/text/format-text.ts";
import { Link } from "../provider/link.tsx";
import { Empty } from "../ui/empty.tsx";
import { PageLayout } from "../ui/page-layout.tsx";

export function DiscoveryPage({
  report: { root, patterns, unmatched, apps, files },
}: {
  report: DiscoveryReport;
}) {
  const places = { Root: [root], Patterns: patterns, Apps: apps };
  const withProblems = files.filter((file) => file.problems.length > 0);
  return (
    <PageLayout
      title="Discovery"
      description="The files that Dialboard found at startup, and the result of loading each."
    >
      <dl className="mt-2 grid gap-x-6 gap-y-2 sm:grid-cols-[auto_1fr]">
        {Object.entries(places).map(
          ([name, values]) =>
            values.length > 0 && (
              <div key={name} className="col-span-full grid grid-cols-subgrid items-baseline">
                <dt className="text-muted text-sm">{name}</dt>
                <dd className="wrap-anywhere font-mono text-xs leading-relaxed">
                  {values.map((value) => (
                    <div key={value}>
                      {value}
                      {unmatched.includes(value) && (
                        <span className="ms-2 font-medium font-sans text-danger">
                          {" "}
                          Matches no file
                        </span>
                      )}
                    </div>
                  ))}
                </dd>
              </div>
            ),
        )}
      </dl>
      <section className="mt-8 space-y-3 pb-10">
        <h2 className="font-semibold text-lg">
          {count(files.length, "file")}
          {withProblems.length > 0 && `, ${withProblems.length} with problems`}
        </h2>
        {files.length === 0 ? (
          <Empty title="No file matches">Add one that matches a pattern above, and restart.</Empty>
        ) : (
          <table className="data-table table-fixed">
            <thead>
              <tr>
                <th className="w-[42%]">File</th>
                <th>Result</th>
                <th className="w-20 text-end">Time</th>
              </tr>
            </thead>
            <tbody className="wrap-anywhere *:*:align-baseline">
              {[...new Set([...withProblems, ...files])].map((file) => (
                <FileRow key={file.file} report={file} />
              ))}
            </tbody>
          </table>
        )}
        <p className="text-muted text-sm">
          A file that is not listed matched no pattern, or was added after the start. A file's time
          includes the files that it was the first to import.
        </p>
      </section>
    </PageLayout>
  );
}

function FileRow({
  report: { file, milliseconds, registered, problems },
}: {
  report: DiscoveredFile;
}) {
  const Icon = problems.length > 0 ? TriangleAlert : CircleCheck;
  const entries = registered.filter(({ key }) => key !== undefined).length;
  const declared = registered.length - entries;
  const summary = [
    declared > 0 && count(declared, "registry", "registries"),
    entries > 0 && count(entries, "entry", "entries"),
  ];
  return (
    <tr>
      <th scope="row">
        <Icon
          aria-hidden
          className={`mr-2 inline size-3.5 align-[-2px] ${problems.length > 0 ? "text-danger" : "text-good"}`}
        />
        <code>{file}</code>
      </th>
      <td className="space-y-1 text-sm max-md:flex-1">
        {problems.map(({ kind, key, line, message }) => (
          <p key={`${kind}/${key}/${line}`}>
            <span className="font-medium text-danger">
              {kind === "file" ? "Failed" : key}
              {line !== undefined && ` at line ${line}`}:
            </span>{" "}
            {message}
          </p>
        ))}
        {registered.length === 0 ? (
          <p className="text-muted">Registered nothing</p>
        ) : (
          <details>
            <summary className="w-fit rounded-sm py-0.5">
              Registered {summary.filter(Boolean).join(" and ")}
            </summary>
            <ul>
              {registered.map(({ registry, key }) => (
                <li key={`${registry}/${key}`}>
                  <Link
                    to={registryLink({ registry }, key)}
                    className="link inline-block py-1 font-mono text-xs"
                  >
                    {key === undefined ? `the registry ${registry}` : `${registry}: ${key}`}
                  </Link>
                </li>
              ))}
            </ul>
          </details>
        )}
      </td>
      <td className="text-end text-muted text-sm tabular-nums">
        {milliseconds === undefined ? "Imported" : `${Math.round(milliseconds)} ms`}
      </td>
    </tr>
  );
}
