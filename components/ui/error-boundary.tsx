import { Component, type ReactNode } from "react";

interface BoundaryProps {
  /** Shown in place of the children, once one of them has thrown. */
  fallback(error: unknown): ReactNode;
  children: ReactNode;
}

export class ErrorBoundary extends Component<BoundaryProps, { error?: unknown }> {
  override state = {};

  static getDerivedStateFromError(error: unknown) {
    return { error };
  }

  override render() {
    return "error" in this.state ? this.props.fallback(this.state.error) : this.props.children;
  }
}
