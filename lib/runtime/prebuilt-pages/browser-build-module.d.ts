// scripts/bundle-browser.mjs makes this module. It holds the browser's files as text, so that a
// host's bundler takes them along like any other code.
declare module "dialboard:browser-build" {
  /** Each file's bytes, in Brotli and then Base64, by its path below the base path. */
  export const files: Record<string, string>;
  export const script: string;
  export const styles: string;
  /** What the main script imports. */
  export const shared: string[];
  /** The further scripts of a page, by its name in the page table. */
  export const scriptsOfPage: Record<string, string[]>;
}
