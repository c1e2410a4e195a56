import { definitionError } from "../shared/errors/definition-errors.ts";
import { isJsonObject, type Json, type JsonObject, own } from "../shared/json/json.ts";
import { metaSchema } from "./meta-schemas.ts";
import { draftOf, type SchemaDraft } from "./schema-drafts.ts";

/** A subschema, with the base URI of its references and its JSON Schema draft. */
export interface Located {
  node: Json;
  base: string;
  draft: SchemaDraft;
}

/** The schemas that dynamic references lead to, by anchor. `$recursiveAnchor` has the name "". */
export type DynamicScope = ReadonlyMap<string, Located>;

const DATA_KEYWORDS = new Set(["const", "default", "enum", "examples"]);
const NAMED_SCHEMAS = /^(properties|patternProperties|definitions|\$defs|dependen(cies|tSchemas))$/;
const DEFAULT_BASE_URI = "https://schema.invalid/root";

/** Finds what the references inside one schema document point to. Nothing is ever fetched. */
export class References {
  readonly root: Located;
  readonly #byUri = new Map<string, Located>();
  readonly #dynamicAnchors = new Map<string, DynamicScope>();

  constructor(document: Json) {
    this.root = this.#addDocument(document, DEFAULT_BASE_URI);
  }

  /** Steps from a schema into one of its subschemas, which may have an id and draft of its own. */
  enter(parent: Omit<Located, "node">, node: Json): Located {
    if (!isJsonObject(node)) return { ...parent, node };
    const id = idOf(node, parent.draft);
    if (id === undefined || id.startsWith("#")) return { ...parent, node };
    return { node, base: split(id, parent.base).uri, draft: draftOf(node, parent.draft) };
  }

  resolve(reference: string, from: Located): Located {
    const { uri, fragment } = split(reference, from.base);
    const resource = this.#byUri.get(uri) ?? this.#addMetaSchema(uri);
    if (!resource) {
      throw definitionError("remote_reference", { reference });
    }
    const target =
      fragment === "" || fragment.startsWith("/")
        ? // Generated schemas put ids on every property, but use "#" for the document root.
          (this.#follow(resource, fragment) ??
          (reference.startsWith("#") && this.#follow(this.root, fragment)))
        : this.#byUri.get(`${resource.base}#${fragment}`);
    if (target) return target;
    throw definitionError("dangling_reference", { reference });
  }

  /** Adds a schema's dynamic anchors to the scope. For equal names, the outermost anchor wins. */
  widen(scope: DynamicScope, { base }: Located): DynamicScope {
    const anchors = this.#dynamicAnchors.get(base);
    return anchors ? new Map([...anchors, ...scope]) : scope;
  }

  /** `$recursiveRef` and `$dynamicRef` go to the outermost schema with their target's anchor. */
  resolveDynamic(reference: string, from: Located, scope: DynamicScope): Located {
    const target = this.resolve(reference, from);
    const { fragment } = split(reference, from.base);
    const isDynamic = this.#dynamicAnchors.get(target.base)?.has(fragment);
    return (isDynamic && scope.get(fragment)) || target;
  }

  #addMetaSchema(uri: string): Located | undefined {
    const document = metaSchema(uri);
    return document === undefined ? undefined : this.#addDocument(document, uri);
  }

  #addDocument(node: Json, uri: string): Located {
    const draft = isJsonObject(node) ? draftOf(node, 2020) : 2020;
    // Schemas often carry an id beside a root $ref, and refer to themselves by it.
    const id = isJsonObject(node) ? (node.$id ?? node.id) : undefined;
    const located = { node, draft, base: typeof id === "string" ? split(id, uri).uri : uri };
    this.#byUri.set(uri, located);
    this.#index(located);
    return located;
  }

  #index(located: Located): void {
    const { node, base } = located;
    if (Array.isArray(node)) for (const item of node) this.#index(this.enter(located, item));
    if (!isJsonObject(node)) return;
    if (!this.#byUri.has(base)) this.#byUri.set(base, located);
    const inIds = [node.$id, node.id].map(
      (id) => typeof id === "string" && split(id, base).fragment,
    );
    for (const anchor of [node.$anchor, node.$dynamicAnchor, ...inIds]) {
      if (anchor && typeof anchor === "string") this.#byUri.set(`${base}#${anchor}`, located);
    }
    const dynamic = node.$recursiveAnchor === true ? "" : node.$dynamicAnchor;
    if (typeof dynamic === "string") {
      this.#dynamicAnchors.set(
        base,
        new Map([[dynamic, located], ...(this.#dynamicAnchors.get(base) ?? [])]),
      );
    }
    for (const [keyword, child] of Object.entries(node)) {
      if (DATA_KEYWORDS.has(keyword)) continue;
      const named = NAMED_SCHEMAS.test(keyword) && isJsonObject(child);
      this.#index(this.enter(located, named ? Object.values(child) : child));
    }
  }

  #follow(resource: Located, pointer: string): Located | undefined {
    let at = resource;
    for (const escaped of pointer.split("/").slice(1)) {
      const step = escaped.replaceAll("~1", "/").replaceAll("~0", "~");
      const { node } = at;
      const next = Array.isArray(node)
        ? node[Number(step)]
        : own(isJsonObject(node) ? node : undefined, step);
      if (next === undefined) return pointer === "/" ? resource : undefined;
      at = this.enter(at, next);
    }
    return at;
  }
}

function idOf(node: JsonObject, draft: SchemaDraft): string | undefined {
  if (draft <= 7 && typeof node.$ref === "string") return undefined;
  const id = draft === 4 ? node.id : node.$id;
  return typeof id === "string" ? id : undefined;
}

function split(reference: string, base: string): { uri: string; fragment: string } {
  const [address = "", ...rest] = reference.split("#");
  const uri = URL.canParse(address, base) ? new URL(address, base).href : address;
  const fragment = rest.join("#");
  try {
    return { uri: address ? uri : base, fragment: decodeURIComponent(fragment) };
  } catch {
    return { uri: address ? uri : base, fragment };
  }
}
