import { startTransition, useEffect, useState } from "react";

/** A list this short is whole in the HTML that the server sends. */
const ALL_AT_ONCE = 50;
const ITEM_HEIGHT = { usual: 100, least: 60 };
const STEP = 20;
/** Up to here a list fills up by itself, so that the browser's own search finds everything. */
const RENDER_WITHOUT_SCROLLING = 400;
const PAUSE_MS = 30;

/** How many items each list had been scrolled past, so that Back finds a page that is long enough. */
const scrolledPast = new Map<string, number>();
const visitOf = (name: string) => `${globalThis.navigation?.currentEntry?.key}/${name}`;
const atLeast = (count: number, name: string) =>
  Math.max(count, scrolledPast.get(visitOf(name)) ?? 0);

/**
 * How many items of a long list to render: a screenful at once, more in the background, and the
 * rest as `end` comes near. A list with another `name` starts afresh.
 */
export function useIncrementalList(total: number, name: string) {
  const [grown, setGrown] = useState({
    name,
    count: atLeast(total <= ALL_AT_ONCE ? ALL_AT_ONCE : STEP, name),
  });
  const [end, setEnd] = useState<HTMLElement | null>(null);
  const count =
    grown.name === name ? grown.count : atLeast(Math.ceil(innerHeight / ITEM_HEIGHT.usual), name);
  if (grown.name !== name) setGrown({ name, count });

  useEffect(() => {
    function note() {
      const most = Math.ceil((scrollY + innerHeight) / ITEM_HEIGHT.least);
      scrolledPast.set(visitOf(name), Math.min(count, most));
    }
    addEventListener("scroll", note);
    return () => removeEventListener("scroll", note);
  }, [count, name]);

  useEffect(() => {
    if (!end) return;
    const grow = () =>
      startTransition(() =>
        setGrown((old) => (old.name === name ? { name, count: count + STEP } : old)),
      );
    if (count < RENDER_WITHOUT_SCROLLING) {
      const timer = setTimeout(grow, PAUSE_MS);
      return () => clearTimeout(timer);
    }
    const observer = new IntersectionObserver((seen) => seen.at(-1)?.isIntersecting && grow(), {
      rootMargin: "2000px",
    });
    observer.observe(end);
    return () => observer.disconnect();
  }, [end, count, name]);

  return {
    count,
    end: count < total && (
      <p ref={setEnd} className="py-6 text-center text-muted text-sm">
        {total - count} more as you scroll
      </p>
    ),
  };
}
