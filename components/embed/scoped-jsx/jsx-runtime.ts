// The form's build compiles our JSX into calls of these. See class-names.ts.
import * as runtime from "react/jsx-runtime";
import { scopeClasses } from "./class-names.ts";

export const { Fragment } = runtime;

function classNameIn(props: object | null | undefined): string | undefined {
  const className = props && "className" in props ? props.className : undefined;
  return typeof className === "string" ? className : undefined;
}

function scoped(create: typeof runtime.jsx): typeof runtime.jsx {
  return (type, props, key) => {
    const given = typeof props === "object" ? props : undefined;
    const className = classNameIn(given);
    // Icons are objects made by `forwardRef`, which put their classes on an element themselves.
    const hasClasses = typeof type === "string" || (typeof type === "object" && className);
    return create(type, hasClasses ? { ...given, className: scopeClasses(className) } : props, key);
  };
}

export const jsx = scoped(runtime.jsx);
export const jsxs = scoped(runtime.jsxs);
