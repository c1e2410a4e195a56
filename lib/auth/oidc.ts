import * as openid from "openid-client";
import { z } from "zod";
import { ownerId } from "../input/storable-text.ts";
import { own } from "../json/json.ts";
import { ROLES, type Role } from "../protocol/roles.ts";
import { displayName, email } from "./account-input.ts";

export interface OidcConfig {
  issuer: string;
  clientId: string;
  clientSecret: string | undefined;
  /** What the sign-in button calls the provider. */
  name: string;
  scopes: string;
  ownerClaim: string;
  /** Roles by the claim's values. Without it, admins give out roles. */
  roles: { claim: string; byValue: ReadonlyMap<string, Role> } | undefined;
}

/** The state that the browser stores in a cookie while the user signs in at the provider. */
export const attemptSchema = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
});
type Attempt = z.output<typeof attemptSchema>;
type Claims = Record<string, unknown>;

const identitySchema = z.object({
  owner: z.union([ownerId, z.int().transform(String)]),
  email,
  name: displayName.optional().catch(undefined),
});

export type OidcIdentity = z.output<typeof identitySchema> & {
  subject: string;
  role: Role | undefined;
};
export type Oidc = ReturnType<typeof createOidc>;

/** A claim's name may hold dots, as a URL does, or be a path into an object. */
function claimAt(claims: Claims, name: string): unknown {
  return (
    own(claims, name) ??
    name.split(".").reduce<unknown>((inner, step) => own(Object(inner), step), claims)
  );
}

/** The authorization code flow, with PKCE, against one provider. */
export function createOidc(config: OidcConfig) {
  const { issuer, clientId, clientSecret, roles } = config;
  let discovered: Promise<openid.Configuration> | undefined;

  // Discovery runs on first use, so that an unreachable provider can't block server startup.
  function provider(): Promise<openid.Configuration> {
    discovered ??= discover().catch((error: unknown) => {
      discovered = undefined;
      throw error;
    });
    return discovered;
  }

  function discover() {
    const execute = issuer.startsWith("http:") ? [openid.allowInsecureRequests] : [];
    const authenticate: openid.ClientAuth = (server, ...request) => {
      const methods = server.token_endpoint_auth_methods_supported ?? ["client_secret_basic"];
      const method = methods.includes("client_secret_basic")
        ? openid.ClientSecretBasic
        : openid.ClientSecretPost;
      return (clientSecret === undefined ? openid.None() : method(clientSecret))(
        server,
        ...request,
      );
    };
    return openid.discovery(new URL(issuer), clientId, {}, authenticate, { execute, timeout: 10 });
  }

  return {
    name: config.name,

    async begin(redirectUri: string): Promise<{ url: string; attempt: Attempt }> {
      const attempt = {
        state: openid.randomState(),
        nonce: openid.randomNonce(),
        verifier: openid.randomPKCECodeVerifier(),
      };
      const { href } = openid.buildAuthorizationUrl(await provider(), {
        redirect_uri: redirectUri,
        scope: config.scopes,
        state: attempt.state,
        nonce: attempt.nonce,
        code_challenge: await openid.calculatePKCECodeChallenge(attempt.verifier),
        code_challenge_method: "S256",
      });
      return { url: href, attempt };
    },

    /** Rejects unless the provider's answer belongs to this attempt. */
    async finish(responseUrl: URL, { state, nonce, verifier }: Attempt): Promise<Claims> {
      const client = await provider();
      const tokens = await openid.authorizationCodeGrant(client, responseUrl, {
        expectedState: state,
        expectedNonce: nonce,
        pkceCodeVerifier: verifier,
      });
      const claims = tokens.claims();
      if (!claims) throw new Error("The provider sent no ID token.");
      // Many providers put only `sub` in the ID token, and the other claims in UserInfo.
      const userInfo = client.serverMetadata().userinfo_endpoint
        ? await openid.fetchUserInfo(client, tokens.access_token, claims.sub)
        : {};
      return { ...userInfo, ...claims };
    },

    /** Throws if a claim is missing. An email that nobody has verified can't be the owner id. */
    identify(claims: Claims): OidcIdentity {
      if (config.ownerClaim === "email" && String(claims.email_verified) === "false")
        throw new Error("The email is not verified.");
      const { data, error } = identitySchema.safeParse({
        ...claims,
        owner: claimAt(claims, config.ownerClaim),
      });
      if (error) {
        const names = error.issues.map(({ path }) =>
          path[0] === "owner" ? config.ownerClaim : path[0],
        );
        throw new Error(`These claims are missing or malformed: ${names.join(", ")}.`);
      }
      const granted =
        roles &&
        [claimAt(claims, roles.claim)].flat().map((value) => roles.byValue.get(String(value)));
      const role = granted && (ROLES.find((each) => granted.includes(each)) ?? "member");
      return { ...data, role, subject: JSON.stringify([claims.iss, claims.sub]) };
    },
  };
}
