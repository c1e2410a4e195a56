import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Link } from "../provider/link.tsx";
import { useDebounced } from "../ui/use-debounced.ts";
import { useEditor } from "./editor-context.ts";

/** What a search on this page finds in the other registries. */
export function OtherRegistryHits({ query }: { query: string }) {
  const { queries } = useDialboard();
  const { layer } = useEditor();
  const { data, error } = useQuery({
    ...queries.search(useDebounced(query, 150)),
    placeholderData: keepPreviousData,
  });
  const hits = data?.filter((hit) => hit.registry !== layer.registry) ?? [];
  if (hits.length === 0 && !error) return null;
  return (
    <section className="mt-5 space-y-2 border-t pt-6">
      <h2 className="font-semibold text-lg">In other registries</h2>
      {error && <p className="text-muted">They could not be searched. {error.message}</p>}
      <ul>
        {hits.map(({ registry, registryTitle, key, title }) => (
          <li
            key={`${registry}/${key}`}
            className="wrap-anywhere flex flex-wrap items-baseline gap-x-2.5"
          >
            <Link to={registryLink({ registry }, key)} className="link py-1 font-medium">
              {title}
            </Link>
            <span className="text-muted text-xs">
              {registryTitle} · <code>{key}</code>
            </span>
          </li>
        ))}
      </ul>
    </section>
  );
}
