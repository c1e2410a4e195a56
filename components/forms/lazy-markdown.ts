// rjsf's templates import a Markdown renderer, a fifth of the form's script. Only a host's widget
// can ever show it, so the builds put this in between, which loads it on first use.
import { type ComponentProps, createElement, lazy, Suspense } from "react";

const Renderer = lazy(() => import("markdown-to-jsx"));

export function Markdown(props: ComponentProps<typeof Renderer>) {
  return createElement(Suspense, { fallback: props.children }, createElement(Renderer, props));
}
