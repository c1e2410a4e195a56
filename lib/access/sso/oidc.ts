import * as openid from "openid-client";
import { z } from "zod";
import {
  accessClaims,
  type ClaimOptions,
  type Claims,
  claimAt,
  identityFrom,
} from "./oidc-claims.ts";
import { isClientRefused, waysToAuthenticate } from "./oidc-credentials.ts";

export interface OidcConfig extends ClaimOptions {
  issuer: string;
  clientId: string;
  clientSecret: string | undefined;
  /** What the sign-in button calls the provider. */
  name: string;
  scopes: string;
}

/** The state that the browser stores in a cookie while the user signs in at the provider. */
export const attemptSchema = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
});
type Attempt = z.output<typeof attemptSchema>;
export type Oidc = ReturnType<typeof createOidc>;

/**
 * The claims in an access token that is a JWT from the same issuer, as Keycloak's is. It came
 * straight from the provider, so its signature needs no check.
 */
function claimsInAccessToken(token: string, issuer: string): Claims {
  try {
    const claims = JSON.parse(Buffer.from(token.split(".")[1] ?? "", "base64url").toString());
    return claims.iss === issuer ? claims : {};
  } catch {
    return {};
  }
}

const missingFrom = (claims: Claims, names: string[]) =>
  names.filter((name) => claimAt(claims, name) === undefined);

/** The ID token wins over UserInfo. The access token only fills in missing roles and groups. */
function mergeClaims(
  config: OidcConfig,
  {
    inIdToken,
    userInfo,
    inAccessToken,
  }: Record<"inIdToken" | "userInfo" | "inAccessToken", Claims>,
): Claims {
  // UserInfo's flag says nothing about another address in the ID token.
  const isOtherEmail = (inIdToken.email ?? userInfo.email) !== userInfo.email;
  const trusted = isOtherEmail ? { ...userInfo, email_verified: undefined } : userInfo;
  const claims = { ...trusted, ...inIdToken };
  const filledIn = missingFrom(claims, accessClaims(config)).map((name) => [
    name,
    claimAt(inAccessToken, name),
  ]);
  return { ...claims, ...Object.fromEntries(filledIn) };
}

function isEnoughToSignIn(config: OidcConfig, claims: Claims): boolean {
  const address = claims.preferred_username === undefined ? ["email"] : [];
  return missingFrom(claims, [...address, config.ownerClaim, ...accessClaims(config)]).length === 0;
}

/** Discovers the provider, and remembers which way to send the client's secret it accepts. */
function createProviderClient({ issuer, clientId, clientSecret }: OidcConfig) {
  const ways = waysToAuthenticate(clientSecret);
  const discovered = new Map<openid.ClientAuth | undefined, Promise<openid.Configuration>>();
  let wayThatWorked = ways[0];

  // Discovery runs on first use, so that an unreachable provider can't block server startup.
  function provider(way = wayThatWorked): Promise<openid.Configuration> {
    const execute = issuer.startsWith("http:") ? [openid.allowInsecureRequests] : [];
    const found =
      discovered.get(way) ??
      openid
        .discovery(new URL(issuer), clientId, {}, way, { execute, timeout: 10 })
        .catch((error: unknown) => {
          discovered.delete(way);
          throw error;
        });
    discovered.set(way, found);
    return found;
  }

  async function redeem(responseUrl: URL, { state, nonce, verifier }: Attempt) {
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    let refusal: unknown;
    for (const way of new Set([wayThatWorked, ...ways])) {
      try {
        const tokens = await openid.authorizationCodeGrant(
          await provider(way),
          responseUrl,
          checks,
        );
        wayThatWorked = way;
        return tokens;
      } catch (error) {
        refusal ??= error;
        if (!isClientRefused(error)) break;
      }
    }
    throw refusal;
  }

  return { provider, redeem };
}

/** The authorization code flow, with PKCE, against one provider. */
export function createOidc(config: OidcConfig) {
  const { provider, redeem } = createProviderClient(config);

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
    async finish(responseUrl: URL, attempt: Attempt): Promise<Claims> {
      const tokens = await redeem(responseUrl, attempt);
      const inIdToken = tokens.claims();
      if (!inIdToken) throw new Error("The provider sent no ID token.");
      const inAccessToken = claimsInAccessToken(tokens.access_token, inIdToken.iss);
      const merge = (userInfo: Claims) =>
        mergeClaims(config, { inIdToken, userInfo, inAccessToken });
      const client = await provider();
      if (!client.serverMetadata().userinfo_endpoint) return merge({});
      // Many providers put only `sub` in the ID token, and the other claims in UserInfo.
      return openid
        .fetchUserInfo(client, tokens.access_token, inIdToken.sub)
        .then(merge, (error: unknown) => {
          const claims = merge({});
          if (!isEnoughToSignIn(config, claims)) throw error;
          return claims;
        });
    },

    identify: (claims: Claims) => identityFrom(config, claims),
    /** The configured claims for roles and groups that the provider did not send. */
    missingClaims: (claims: Claims) => missingFrom(claims, accessClaims(config)),
  };
}
