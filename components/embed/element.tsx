// <dialboard-form>, for pages without React. The build puts React and the styles into this script.
import { createRoot, type Root } from "react-dom/client";
import type { SavedChanges } from "@/lib/browser/client/forms.ts";
import { SettingsForm } from "./settings-form.tsx";

declare const FORM_STYLES: string;

const ATTRIBUTES = ["url", "registry", "section", "keys", "owner", "shared", "locale", "group"];

// A constructed style sheet needs no exception in the host's Content-Security-Policy.
const styles = new CSSStyleSheet();
styles.replaceSync(`${FORM_STYLES}:where(dialboard-form){display:block}`);

function addStyles(to: Node): void {
  if (
    !(to instanceof Document || to instanceof ShadowRoot) ||
    to.adoptedStyleSheets.includes(styles)
  )
    return;
  to.adoptedStyleSheets = [...to.adoptedStyleSheets, styles];
}

class DialboardFormElement extends HTMLElement {
  static observedAttributes = ATTRIBUTES;
  #root: Root | undefined;

  connectedCallback() {
    addStyles(document);
    addStyles(this.getRootNode());
    // The page may have a React of its own, whose ids must not be repeated.
    this.#root ??= createRoot(this, { identifierPrefix: "dialboard" });
    this.attributeChangedCallback();
  }

  disconnectedCallback() {
    // An element that is only being moved keeps its form.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#root?.unmount();
      this.#root = undefined;
    });
  }

  attributeChangedCallback() {
    const given = Object.fromEntries(
      ATTRIBUTES.map((name) => [name, this.getAttribute(name) ?? undefined]),
    );
    const announce = (detail: SavedChanges) =>
      this.dispatchEvent(new CustomEvent("saved", { detail, bubbles: true }));
    this.#root?.render(
      <SettingsForm
        {...given}
        url={given.url ?? new URL(".", import.meta.url).href}
        registry={given.registry ?? ""}
        keys={given.keys?.split(/[\s,]+/).filter(Boolean)}
        shared={given.shared !== undefined && given.shared !== "false"}
        onSaved={announce}
      />,
    );
  }
}

if (!customElements.get("dialboard-form"))
  customElements.define("dialboard-form", DialboardFormElement);
