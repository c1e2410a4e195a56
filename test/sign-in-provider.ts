import { generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });

function jwt(claims) {
  const body = [{ alg: "RS256" }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${body}.${sign("sha256", Buffer.from(body), privateKey).toString("base64url")}`;
}

/**
 * An imitation of an OpenID provider on loopback. `accepts` lists the ways in which it takes the
 * client's secret: "basic", "raw basic" (which it does not decode) and "post".
 */
export async function startProvider({ id, secret, accepts = ["basic", "post"] }) {
  const grants = new Map();

  function isClient({ authorization = "" }, form) {
    const basic = Buffer.from(authorization.slice(6), "base64").toString();
    const sent = {
      "raw basic": basic,
      basic: decodeURIComponent(basic.replace(/\+|%(?![\dA-F]{2})/g, " ")),
      post: `${form.get("client_id")}:${form.get("client_secret")}`,
    };
    return accepts.some((way) => sent[way] === `${id}:${secret}`);
  }

  function answer({ url, headers }, form) {
    if (url.startsWith("/.well-known"))
      return [
        200,
        {
          issuer,
          ...Object.fromEntries(
            ["authorization", "token", "userinfo"].map((name) => [
              `${name}_endpoint`,
              `${issuer}/${name}`,
            ]),
          ),
          token_endpoint_auth_methods_supported: ["client_secret_post", "client_secret_basic"],
        },
      ];
    if (url === "/userinfo") {
      const { sub, userInfo = {} } = grants.get(headers.authorization.slice(7));
      return userInfo === 401 ? [401, { error: "invalid_token" }] : [200, { sub, ...userInfo }];
    }
    if (!isClient(headers, form)) return [401, { error: "invalid_client" }];
    const grant = grants.get(form.get("code"));
    const { sub, nonce, idToken, accessToken } = grant;
    const iat = Math.floor(Date.now() / 1000);
    const access_token = accessToken
      ? jwt({ iss: issuer, sub, ...accessToken })
      : `opaque-${nonce}`;
    grants.set(access_token, grant);
    return [
      200,
      {
        access_token,
        token_type: "Bearer",
        id_token: jwt({ iss: issuer, aud: id, sub, nonce, iat, exp: iat + 600, ...idToken }),
      },
    ];
  }

  const server = createServer(async (request, response) => {
    const [status, body] = answer(request, new URLSearchParams(await text(request)));
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  return {
    issuer,
    /** The query with which the provider sends a person back, who signed in at this URL. */
    admit(url, person) {
      const { state, nonce } = Object.fromEntries(new URL(url).searchParams);
      grants.set(state, { ...person, nonce });
      return new URLSearchParams({ state, code: state });
    },
  };
}
