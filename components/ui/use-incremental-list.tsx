import { startTransition, useEffect, useState } from "react";
import { useTranslator } from "../provider/language.tsx";

/** Lists up to this length are fully rendered on the server. */
const ALL_AT_ONCE = 50;
const ITEM_HEIGHT = { typical: 100, min: 60 };
const STEP = 20;
/** So many items render without scrolling, so that the browser's Find can match them. */
const RENDER_WITHOUT_SCROLLING = 400;
/** In a longer list they would be too few for Find, and removing them would slow a search. */
const LONGEST_FOR_FIND = 500;
const PAUSE_MS = 30;

/** How far each list was scrolled, in items, so that Back can restore the scroll position. */
const scrolledPast = new Map<string, number>();
const historyKeyOf = (name: string) => `${globalThis.navigation?.currentEntry?.key}/${name}`;
const atLeast = (count: number, name: string) =>
  Math.max(count, scrolledPast.get(historyKeyOf(name)) ?? 0);

/**
 * How many items of a long list to render: a screenful at once, more in the background, and the
 * rest as the `end` element nears the viewport. The count resets when `name` changes.
 */
export function useIncrementalList(total: number, name: string) {
  const t = useTranslator();
  const [grown, setGrown] = useState({
    name,
    count: atLeast(total <= ALL_AT_ONCE ? ALL_AT_ONCE : STEP, name),
  });
  const [end, setEnd] = useState<HTMLElement | null>(null);
  const count =
    grown.name === name ? grown.count : atLeast(Math.ceil(innerHeight / ITEM_HEIGHT.typical), name);
  if (grown.name !== name) setGrown({ name, count });

  useEffect(() => {
    function recordScroll() {
      const maxSeen = Math.ceil((scrollY + innerHeight) / ITEM_HEIGHT.min);
      scrolledPast.set(historyKeyOf(name), Math.min(count, maxSeen));
    }
    addEventListener("scroll", recordScroll);
    return () => removeEventListener("scroll", recordScroll);
  }, [count, name]);

  useEffect(() => {
    if (!end) return;
    const grow = () =>
      startTransition(() =>
        setGrown((old) => (old.name === name ? { name, count: count + STEP } : old)),
      );
    if (count < RENDER_WITHOUT_SCROLLING && total <= LONGEST_FOR_FIND) {
      const timer = setTimeout(grow, PAUSE_MS);
      return () => clearTimeout(timer);
    }
    const observer = new IntersectionObserver((seen) => seen.at(-1)?.isIntersecting && grow(), {
      rootMargin: "2000px",
    });
    observer.observe(end);
    return () => observer.disconnect();
  }, [end, count, total, name]);

  return {
    count,
    end: count < total && (
      <p ref={setEnd} className="py-6 text-center text-muted text-sm">
        {t("list.moreBelow", { count: total - count })}
      </p>
    ),
  };
}
