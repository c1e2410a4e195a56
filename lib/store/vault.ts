import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { storeError } from "../shared/errors/store-errors.ts";

/**
 * Where a value is stored. An encrypted value can be decrypted only at the same address. `owner` is
 * empty for the shared layer.
 */
export interface ValueAddress {
  registry: string;
  owner: string;
  key: string;
}

export interface Vault {
  /** Encrypts text as `sealed:KEY_ID:BASE64`, which no JSON text can be mistaken for. */
  seal(address: ValueAddress, text: string): string;
  /** Decrypts. Throws, with the reason, if the key is missing or the value was tampered with. */
  open(address: ValueAddress, sealed: string): string;
  /** The encrypted text for the same value under a new key of the same layer. It never fails. */
  move(address: ValueAddress, key: string, sealed: string): string;
}

export const SEALED = "sealed:";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export const isSealed = (text: string | null | undefined): boolean =>
  text?.startsWith(SEALED) ?? false;

function deriveKey(secret: string) {
  const derive = (purpose: string, bytes: number) =>
    Buffer.from(hkdfSync("sha256", secret, "dialboard", purpose, bytes));
  return { id: derive("key id", 4).toString("hex"), key: derive("values", 32) };
}

const associatedData = ({ registry, owner, key }: ValueAddress) =>
  Buffer.from(JSON.stringify([registry, owner, key]));

/** Returns the nonce, the encrypted text and the tag, in that order. */
function encrypt(key: Buffer, address: ValueAddress, text: string): Buffer {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv("aes-256-gcm", key, nonce).setAAD(associatedData(address));
  return Buffer.concat([nonce, cipher.update(text, "utf8"), cipher.final(), cipher.getAuthTag()]);
}

function decrypt(key: Buffer, address: ValueAddress, body: Buffer): string {
  const nonce = body.subarray(0, NONCE_BYTES);
  const decipher = createDecipheriv("aes-256-gcm", key, nonce, { authTagLength: TAG_BYTES });
  decipher.setAAD(associatedData(address)).setAuthTag(body.subarray(-TAG_BYTES));
  const encrypted = body.subarray(NONCE_BYTES, -TAG_BYTES);
  return Buffer.concat([decipher.update(encrypted), decipher.final()]).toString();
}

/**
 * AES-256-GCM. `secrets` returns the current secret, then any earlier ones. It is called before
 * each encryption and for an unknown key id, so that a running process picks up a key rotation.
 */
export function createVault(secrets: () => string[]): Vault {
  const keys = new Map<string, ReturnType<typeof deriveKey>>();
  function load() {
    const all = secrets();
    for (const secret of all) if (!keys.has(secret)) keys.set(secret, deriveKey(secret));
    return keys.get(all[0] ?? "");
  }
  const findKey = (id: string | undefined) => [...keys.values()].find((each) => each.id === id);

  const vault: Vault = {
    move(address, key, sealed) {
      try {
        return vault.seal({ ...address, key }, vault.open(address, sealed));
      } catch {
        // It may become readable again, so the text names the entry that it was encrypted for.
        return sealed.split(":").length > 3
          ? sealed
          : `${sealed}:${encodeURIComponent(address.key)}`;
      }
    },

    seal(address, text) {
      const current = load();
      if (!current) throw storeError("no_encryption_key");
      const body = encrypt(current.key, address, text);
      return `${SEALED}${current.id}:${body.toString("base64")}`;
    },

    open(address, sealed) {
      const [, id, base64 = "", formerKey] = sealed.split(":");
      if (!findKey(id)) load();
      const found = findKey(id);
      if (!found) {
        throw storeError("other_encryption_key");
      }
      try {
        const key = formerKey === undefined ? address.key : decodeURIComponent(formerKey);
        return decrypt(found.key, { ...address, key }, Buffer.from(base64, "base64"));
      } catch (cause) {
        throw storeError("damaged_secret", {}, { cause });
      }
    },
  };
  return vault;
}
