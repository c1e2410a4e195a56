import type { IncomingMessage, ServerResponse } from "node:http";
import type { LanguageOptions } from "../../catalog/registry/config.ts";
import type { Grant, Role } from "../../shared/protocol/roles.ts";
import type { OpenOptions, Settings } from "../in-code/settings-types.ts";
import type { FastifyRequestPart } from "./fastify-types.ts";

type Promised<T> = T | Promise<T>;

/** One of the application's users. Its id, as text, is the owner of its preferences. */
export interface HostUser {
  id: string | number | bigint;
  name?: string | null | undefined;
  /** Shown in the owner picker. */
  email?: string | null | undefined;
}

/** The person who sends a request, and what they may do. */
export interface SignedInUser extends Omit<HostUser, "email"> {
  role: Role;
  /** Rights to parts of registries, on top of the role. */
  grants?: readonly Grant[] | null | undefined;
}

/** What `identify` may get as its second argument. */
export type HostRequest = IncomingMessage | FastifyRequestPart | undefined;

export interface DialboardOptions<Req extends HostRequest = IncomingMessage | undefined>
  extends OpenOptions,
    LanguageOptions {
  /** The path that the handler is mounted at, such as "/admin/settings". */
  basePath?: string | undefined;
  /** Where a stranger who opens a page is sent. "{next}" in it becomes the address of that page. */
  signInUrl?: string | undefined;
  /** The name on the pages. By default `DIALBOARD_TITLE`, else "Dialboard". */
  title?: string | undefined;
  /** The address of an image, such as "/logo.svg". By default `DIALBOARD_LOGO`. */
  logo?: string | undefined;
  /** A colour such as "#0f766e". By default `DIALBOARD_ACCENT`. */
  accent?: string | undefined;
  /** A label on every page, such as "Production". By default `DIALBOARD_ENVIRONMENT`. */
  environment?: string | undefined;
  /**
   * Says who is asking, and returns nothing for a stranger. With it, Dialboard has no accounts of its
   * own. `req` is Node's request under `node`, and Fastify's under `fastify`, with whatever the
   * application has added to it.
   */
  identify?(request: Request, req: Req): Promised<SignedInUser | null | undefined | false | "" | 0>;
  /** The application's users, for the owner picker and the history. It needs `identify`. */
  users?: {
    /** The users that match what was typed, which is empty at first. */
    search(text: string): Promised<readonly HostUser[]>;
    /** Those of these users that exist. Without it, the history shows owners' ids. */
    find?(ids: string[]): Promised<readonly HostUser[]>;
  };
  /** By default `DIALBOARD_DATABASE_URL`. Without either, the data is in SQLite. */
  databaseUrl?: string | undefined;
  /** By default `DIALBOARD_DATA_DIR`, else `.dialboard` in the root. */
  dataDir?: string | undefined;
  /** By default `DIALBOARD_SECRET`. */
  secret?: string | undefined;
  /** The application's public address. By default `DIALBOARD_URL`, else that of each request. */
  url?: string | undefined;
}

type RouteMethod = "GET" | "HEAD" | "POST" | "PUT" | "PATCH" | "DELETE" | "OPTIONS";

/** Dialboard inside an application. */
export interface Dialboard {
  /** The settings, for the application's own code. */
  readonly settings: Settings;
  /** Answers a Fetch request. `address` is the client's IP address, for the rate limits. */
  fetch(request: Request, client?: { address?: string | undefined }): Promise<Response>;
  /** Answers a Node request. One from outside `basePath` goes to `next`, if there is one. */
  node(req: IncomingMessage, res: ServerResponse, next?: () => void): void;
  /** A plugin for Fastify's `register`, which serves `basePath`. */
  fastify(app: { prefix: string }): Promise<void>;
  /** The exports of a route handler in Next. */
  readonly routes: Record<RouteMethod, (request: Request) => Promise<Response>>;
  /** Ends the event streams and subscriptions, and closes the database. */
  close(): Promise<void>;
}
