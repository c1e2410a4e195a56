import { useQueryClient } from "@tanstack/react-query";
import { useEffect, useRef } from "react";

/** Loads everything again when the reader's languages change, since replies hold labels. */
export function useLabelsIn(languages: string | undefined): void {
  const client = useQueryClient();
  const loadedIn = useRef(languages);
  useEffect(() => {
    if (loadedIn.current !== undefined && loadedIn.current !== languages)
      client.invalidateQueries();
    loadedIn.current = languages;
  }, [client, languages]);
}
