import { useState } from "react";
import { useRouter } from "../provider/dialboard-provider.tsx";

/** State stored in the query string, so that it can be shared. `blank` lists the parameters. */
export function useUrlState<State extends Record<string, string>>(blank: State) {
  const router = useRouter();
  const params = router.useSearchParams();
  const query = params.toString();
  const inUrl = {
    ...blank,
    ...Object.fromEntries([...params].filter(([name]) => Object.hasOwn(blank, name))),
  };

  // The router reports URL changes asynchronously, but a controlled input needs them at once.
  const [local, setLocal] = useState({ query, state: inUrl, unreported: [] as string[] });
  if (local.query !== query) {
    const at = local.unreported.indexOf(query);
    const unreported = at < 0 ? [] : local.unreported.slice(at + 1);
    setLocal({ query, unreported, state: unreported.length > 0 ? local.state : inUrl });
  }

  function queryWith(changes: Partial<State>): string {
    const next = new URLSearchParams(params);
    for (const [name, value] of Object.entries({ ...local.state, ...changes })) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    return next.toString();
  }

  /** With "pushState", the back button undoes the change. */
  function change(changes: Partial<State>, how: "pushState" | "replaceState" = "replaceState") {
    const next = queryWith(changes);
    const unreported = next === query ? [] : [...local.unreported, next];
    setLocal({ query, unreported, state: { ...local.state, ...changes } });
    router.setUrl(location.pathname + (next && `?${next}`), how);
  }
  return { state: local.state, change, queryWith };
}
