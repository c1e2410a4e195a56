import { useEffect, useRef } from "react";

let pixel: CanvasRenderingContext2D | null | undefined;

/** A canvas reads every notation for colours, such as `oklch()`. */
function measure(color: string): { isLight: boolean; isOpaque: boolean } {
  pixel ??= document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  if (!pixel) return { isLight: false, isOpaque: false };
  pixel.clearRect(0, 0, 1, 1);
  pixel.fillStyle = color;
  pixel.fillRect(0, 0, 1, 1);
  const [r = 0, g = 0, b = 0, alpha = 0] = pixel.getImageData(0, 0, 1, 1).data;
  return { isLight: 0.3 * r + 0.6 * g + 0.1 * b > 128, isOpaque: alpha > 250 };
}

function ancestorsOf(element: Element): Element[] {
  return element.parentElement
    ? [element.parentElement, ...ancestorsOf(element.parentElement)]
    : [];
}

/** Many dark sites set no `color-scheme`, so the colours around the form decide. */
function copyColors(root: HTMLElement): void {
  const { color } = getComputedStyle(root);
  const hasLightText = measure(color).isLight;
  const background = ancestorsOf(root)
    .map((element) => getComputedStyle(element).backgroundColor)
    .find((each) => measure(each).isOpaque);
  // If the text is not readable on that, an image must be between them.
  const isBehindText = background !== undefined && measure(background).isLight !== hasLightText;
  root.dataset.scheme = hasLightText ? "dark" : "light";
  root.style.setProperty("--dlb-host-text", color);
  root.style.setProperty("--dlb-host-background", isBehindText ? background : "Canvas");
}

/** A ref for the form's outermost element, which then follows the host's theme. */
export function useHostColors() {
  const ref = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const root = ref.current;
    if (!root) return;
    const update = () => copyColors(root);
    const stop = new AbortController();
    const { signal } = stop;
    const observer = new MutationObserver(update);
    for (const element of ancestorsOf(root)) observer.observe(element, { attributes: true });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", update, { signal });
    const afterFade = ({ target }: Event) =>
      target instanceof Node && target.contains(root) && update();
    document.addEventListener("transitionend", afterFade, { signal });
    update();
    return () => {
      observer.disconnect();
      stop.abort();
    };
  }, []);
  return ref;
}
