// A host's own styles have classes such as "border" and "px-3", in Bootstrap with !important. So in
// the form's build, each class gets a prefix, here and in scripts/scope-styles.mjs. Each of our
// elements also gets the marker, which keeps our reset away from a host's widgets.
const MARKER = "dlb";
const PREFIX = "dlb-";

const AS_GIVEN = "\0";

/** Marks classes that must stay as they are. */
export const asGiven = (classes: string) => AS_GIVEN + classes;

const scoped = new Map<string, string>();

export function scopeClasses(classes = ""): string {
  if (classes.startsWith(AS_GIVEN)) return classes.slice(1);
  let result = scoped.get(classes);
  if (result === undefined) {
    result = [MARKER, ...classes.split(" ").flatMap((name) => (name ? [PREFIX + name] : []))].join(
      " ",
    );
    scoped.set(classes, result);
  }
  return result;
}
