import { html, raw } from "hono/html";
import { accentVariables } from "../../browser/pages/accent-colors.ts";
import { frameLanguage } from "../../browser/pages/frame-language.ts";
import { ELEMENT_IDS, type PageData } from "../../browser/pages/page-data.ts";
import { createTranslator } from "../../shared/messages/translator.ts";
import { themeOf } from "../../shared/protocol/values.ts";
import type { BrowserBuild } from "./browser-build.ts";

/** The document of a prebuilt page. It has no inline script: the data is JSON that never runs. */
export function pageHtml(data: PageData, build: BrowserBuild): string {
  const { basePath, site, title, theme, content, caller } = data;
  const t = createTranslator(frameLanguage(site, caller));
  const style = Object.entries(accentVariables(site.accent)).map((pair) => pair.join(":"));
  const own = (content.status === "ok" && build.scriptsOfPage[content.name]) || [];
  const scripts = [...own, ...build.shared];
  // Without "<", no text in the data can end the element.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");
  return String(html`<!doctype html>
<html lang="${t.language}" dir="${t.direction}" data-theme="${themeOf(theme)}" style="${style.join(";")}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${title}</title>
<link rel="icon" href="${site.logo ?? `${basePath}/icon.svg`}">
<link rel="stylesheet" href="${basePath}${build.styles}">
<script type="module" src="${basePath}${build.script}"></script>
${scripts.map((script) => html`<link rel="modulepreload" href="${basePath}${script}">`)}
</head>
<body>
<div id="${ELEMENT_IDS.root}"></div>
<noscript>${t("needsScripts")}</noscript>
<script type="application/json" id="${ELEMENT_IDS.data}">${raw(json)}</script>
</body>
</html>`);
}
