// The form's build compiles our JSX into calls of these. See class-names.ts.
import * as runtime from "react/jsx-runtime";
import { scopeClasses } from "./class-names.ts";

export const { Fragment } = runtime;

function scoped(create: typeof runtime.jsx): typeof runtime.jsx {
  return (type, props, key) => {
    const given = Object(props);
    // Icons are objects made by `forwardRef`, which put their classes on an element themselves.
    const hasClasses = typeof type === "string" || (typeof type === "object" && given.className);
    return create(
      type,
      hasClasses ? { ...given, className: scopeClasses(given.className) } : props,
      key,
    );
  };
}

export const jsx = scoped(runtime.jsx);
export const jsxs = scoped(runtime.jsxs);
