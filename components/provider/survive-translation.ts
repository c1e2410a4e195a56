// A browser that translates a page replaces its text nodes with <font> elements. React still holds
// the old nodes, so it would crash when it removes one, and never show new text. This puts each node
// back, empty, beside its translation. Once React changes one, the translation is dropped, and the
// browser translates the new text.

const isTranslation = (node: Node) => node.nodeName === "FONT";

/** Watches the elements inside `root`. Returns a function that stops it. */
export function surviveTranslation(root: Node): () => void {
  // For each element with a translation, the nodes that were emptied, and their text.
  const emptied = new WeakMap<Node, Map<Text, string>>();

  function putBack({ target, removedNodes, nextSibling }: MutationRecord) {
    const texts = emptied.get(target) ?? new Map<Text, string>();
    for (const node of removedNodes) {
      if (!(node instanceof Text) || node.parentNode || texts.has(node)) continue;
      emptied.set(target, texts.set(node, node.data));
      node.data = "";
      target.insertBefore(node, nextSibling?.parentNode === target ? nextSibling : null);
      observer.observe(node, { characterData: true });
    }
  }

  function dropTranslation(element: Node, changed: Set<Node>) {
    for (const [node, text] of emptied.get(element) ?? []) if (!changed.has(node)) node.data = text;
    for (const child of [...element.childNodes]) if (isTranslation(child)) child.remove();
    emptied.delete(element);
  }

  const observer = new MutationObserver((records) => {
    const translated = new Set(
      records
        .filter(({ addedNodes }) => [...addedNodes].some(isTranslation))
        .map(({ target }) => target),
    );
    const changed = new Set(
      records.filter(({ type }) => type === "characterData").map(({ target }) => target),
    );
    // Backwards, so that each node's neighbour is in place again before it is needed.
    for (const record of records.toReversed()) {
      const { target, type, removedNodes } = record;
      const element = type === "characterData" ? target.parentNode : target;
      if (element && translated.has(element)) putBack(record);
      else if (
        element &&
        [target, ...removedNodes].some(
          (node) => node instanceof Text && emptied.get(element)?.has(node),
        )
      )
        dropTranslation(element, changed);
    }
    observer.takeRecords();
  });
  observer.observe(root, { childList: true, subtree: true });
  return () => observer.disconnect();
}
