/** The backgrounds that the accent must be readable on, at their least helpful. */
const BACKGROUNDS = { light: [226, 226, 226], dark: [58, 58, 58] };
const MIN_CONTRAST = 4.5;

/** Relative luminance, as WCAG defines it. */
function luminance(rgb: number[]): number {
  const [r = 0, g = 0, b = 0] = rgb
    .map((channel) => channel / 255)
    .map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));
  return 0.2126 * r + 0.7152 * g + 0.0722 * b;
}

/** The colour, mixed with as little black or white as makes it readable. */
function readable(rgb: number[], scheme: keyof typeof BACKGROUNDS): string {
  const target = scheme === "light" ? 0 : 255;
  const background = luminance(BACKGROUNDS[scheme]) + 0.05;
  for (let share = 0; ; share += 0.02) {
    const mixed = rgb.map((channel) => Math.round(channel + (target - channel) * share));
    const ratio = (luminance(mixed) + 0.05) / background;
    if ((scheme === "light" ? 1 / ratio : ratio) >= MIN_CONTRAST) return `rgb(${mixed.join(" ")})`;
  }
}

/** An accent such as "#0f766e" or "#f60", as a CSS colour for both light and dark pages. */
export function readableAccent(accent: string): string {
  const digits = accent.length === 4 ? accent.replace(/\w/g, "$&$&") : accent;
  const rgb = [1, 3, 5].map((at) => Number.parseInt(digits.slice(at, at + 2), 16));
  return `light-dark(${readable(rgb, "light")}, ${readable(rgb, "dark")})`;
}

export function accentVariables(accent: string | undefined): Record<string, string> {
  if (!accent) return {};
  return {
    "--color-accent": readableAccent(accent),
    "--color-accent-soft": "color-mix(in srgb, var(--color-accent) 11%, var(--color-page))",
  };
}
