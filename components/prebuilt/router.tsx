import { type MouseEvent, useMemo, useSyncExternalStore } from "react";
import type { AnchorProps, Router } from "../provider/dialboard-provider.tsx";
import type { Visits } from "./visits.ts";

export function createRouter(visits: Visits): Router {
  function Link({ onClick, ...props }: AnchorProps) {
    function follow(event: MouseEvent<HTMLAnchorElement>) {
      onClick?.(event);
      const opensElsewhere = event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
      if (event.defaultPrevented || opensElsewhere) return;
      event.preventDefault();
      visits.push(props.href);
    }
    return <a {...props} href={props.href} onClick={follow} />;
  }
  return {
    Link,
    usePathname: () => useSyncExternalStore(visits.subscribe, () => visits.current().pathname),
    useSearchParams() {
      const search = useSyncExternalStore(visits.subscribe, () => visits.current().search);
      return useMemo(() => new URLSearchParams(search), [search]);
    },
    useNavigation: () => visits,
    setUrl: visits.setUrl,
  };
}
