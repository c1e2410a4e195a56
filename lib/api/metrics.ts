import { collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { definitionProblems } from "../settings/inspect/definition-problems.ts";
import type { Project } from "../settings/project.ts";
import type { Limits } from "./rate-limits.ts";

export type Metrics = ReturnType<typeof createMetrics>;

/** No label holds a key, an owner or a value. */
export function createMetrics(project: Project, limits: Limits) {
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, read: () => number) =>
    new Gauge({
      name: `dialboard_${name}`,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  gauge("event_streams", "Open event streams.", limits.openStreams);
  gauge(
    "last_change_set",
    "The id of the newest change set.",
    () => project.feed.state.lastChangeSet,
  );
  gauge(
    "definition_problems",
    "Definition files and entries that can't be used.",
    () => definitionProblems(project.definitions(), "code").length,
  );
  const durations = new Histogram({
    name: "dialboard_request_duration_seconds",
    help: "The time from a request's head to the end of its reply.",
    labelNames: ["method", "route", "status"],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers,
  });

  return {
    contentType: registry.contentType,
    text: () => registry.metrics(),
    /** Adds memory, CPU time and event loop delay. Only a server process should collect these. */
    watchProcess: () =>
      collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 }),
    countRequest(method: string, route: string, status: number, milliseconds: number) {
      durations.observe({ method, route, status }, milliseconds / 1000);
    },
  };
}
