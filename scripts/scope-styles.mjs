// Confines the form's styles to the form. See components/embed/scoped-jsx/class-names.ts.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import postcss from "postcss";
import selectorParser from "postcss-selector-parser";
import { buildStyles } from "./build-styles.mjs";
import { ROOT } from "./checkout.mjs";

const prefixClasses = selectorParser((selectors) =>
  selectors.walkClasses((node) => {
    node.value = `dlb-${node.value}`;
  }),
);

/**
 * Layers would lose to a host's styles that have none, so specificity takes their place: all rules
 * below the utilities get the same, and the utilities at least that.
 * @param {string} selector
 * @param {boolean} isUtility
 */
function scopeSelector(selector, isUtility) {
  if (selector === ":root") return ":where(.dialboard-form)";
  const [, subject = "", pseudoElement = ""] =
    /^(.*?)((?<!\\)(?:::[\w-]+|:before|:after))?$/s.exec(prefixClasses.processSync(selector)) ?? [];
  const test = /^\*?$/.test(subject) ? "" : `:${isUtility ? "is" : "where"}(${subject})`;
  return `.dialboard-form .dlb${test}${pseudoElement}`;
}

/** @param {import("postcss").Node | undefined} node @returns {string | undefined} */
const layerOf = (node) =>
  node &&
  (node instanceof postcss.AtRule && node.name === "layer" ? node.params : layerOf(node.parent));

/** @param {string} text */
const prefixVariables = (text) => text.replace(/(?<![\w-])--(?!dialboard-)/g, "--dlb-");

export async function buildFormStyles() {
  const sheet = postcss.parse(await buildStyles("form.css"));
  sheet.walkRules((rule) => {
    const selectors = rule.selectors.filter((each) => each !== "html" && each !== ":host");
    if (selectors.length === 0) rule.remove();
    else
      rule.selectors = selectors.map((each) => scopeSelector(each, layerOf(rule) === "utilities"));
  });
  sheet.walkDecls((declaration) => {
    declaration.prop = prefixVariables(declaration.prop);
    declaration.value = prefixVariables(declaration.value).replace(
      /(-?[\d.]+)rem\b/g,
      "calc($1*var(--dlb-rem))",
    );
  });
  sheet.walkAtRules("property", (rule) => {
    rule.params = prefixVariables(rule.params);
  });
  sheet.walkAtRules("layer", (layer) => void layer.replaceWith(layer.nodes ?? []));
  const root = readFileSync(join(ROOT, "components/styles/form-root.css"), "utf8");
  return transformSync(root + sheet.toString(), { loader: "css", minify: true }).code;
}
