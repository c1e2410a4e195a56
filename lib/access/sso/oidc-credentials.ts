import * as openid from "openid-client";
import { hasProperties } from "../../shared/json/property.ts";

function basic(secret: string, encode: (text: string) => string): openid.ClientAuth {
  return (_server, { client_id }, _body, headers) => {
    const credentials = Buffer.from(`${encode(client_id)}:${encode(secret)}`);
    headers.set("authorization", `Basic ${credentials.toString("base64")}`);
  };
}

/**
 * The ways to send the client's secret, in the order to try them. The standard asks for Basic
 * credentials to be URL-encoded, but some providers don't decode them. So the first way encodes as
 * little as it may, and the last nothing.
 */
export function waysToAuthenticate(secret: string | undefined): openid.ClientAuth[] {
  if (secret === undefined) return [openid.None()];
  const encoded = basic(secret, encodeURIComponent);
  const inBody = openid.ClientSecretPost(secret);
  const advertised: openid.ClientAuth = (server, ...request) => {
    const methods = server.token_endpoint_auth_methods_supported ?? ["client_secret_basic"];
    return (methods.includes("client_secret_basic") ? encoded : inBody)(server, ...request);
  };
  return [advertised, inBody, basic(secret, (text) => text)];
}

/** Whether the provider refused the client's credentials. The code is then still unused. */
export function isClientRefused(error: unknown): boolean {
  if (!hasProperties(error)) return false;
  const { status, error: code } = error;
  return status === 401 || code === "invalid_client" || code === "unauthorized_client";
}
