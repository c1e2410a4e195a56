// Finds the imports that run against the order in layout.mjs.
import { posix } from "node:path";
import ts from "typescript";
import { COMPONENTS, LIB, LIB_FOR_PAGES, NOT_FOR_ROUTES, PRIVATE_TO } from "./layout.mjs";

/** @param {string} path */
function isForPages(path) {
  const [top, folder = ""] = path.split("/");
  return top !== "lib" || LIB_FOR_PAGES.includes(folder);
}

/**
 * @param {string} file
 * @param {string} name
 */
function mayImportPackage(file, name) {
  if (/^next(\/|$)/.test(name)) return file.startsWith("app/");
  if (/^react(-dom)?(\/|$)/.test(name))
    return !file.startsWith("lib/") || file.startsWith("lib/browser/client/");
  // `shared` and `schema` have some files that only the server loads.
  if (name.startsWith("node:")) return !/^(components|lib\/browser)\//.test(file);
  return name !== "dialboard";
}

/**
 * @param {string} file
 * @param {string} target
 */
function mayImportFile(file, target) {
  const [top, folder = ""] = file.split("/");
  const [targetTop, targetFolder = ""] = target.split("/");
  if (top !== "lib" && targetTop === "lib") return isForPages(target);
  if (top === "app") return true;
  if (top !== targetTop) return false;
  if (file.startsWith("lib/api/routes/") && target.startsWith(NOT_FOR_ROUTES)) return false;
  const [, homes] = Object.entries(PRIVATE_TO).find(([path]) => path === target) ?? [];
  if (homes && !homes.some((home) => file.startsWith(home))) return false;
  // The command hands the package's own exports to the definition files that it loads.
  if (target === "lib/index.ts") return folder === "cli";
  if (file === "lib/index.ts") return true;
  const order = top === "lib" ? LIB : COMPONENTS;
  return order.includes(targetFolder) && order.indexOf(targetFolder) <= order.indexOf(folder);
}

/**
 * The imports in a source file that it may not have.
 * @param {string} file Its path in the checkout.
 * @param {string} source
 */
export function forbiddenImports(file, source) {
  const names = ts.preProcessFile(source).importedFiles.map(({ fileName }) => fileName);
  return names.filter((name) => {
    if (name.startsWith("@/")) return !mayImportFile(file, name.slice(2));
    if (name.startsWith(".")) return !mayImportFile(file, posix.join(posix.dirname(file), name));
    return !mayImportPackage(file, name);
  });
}
