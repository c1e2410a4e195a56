import { getMimeType } from "hono/utils/mime";
import { own } from "../../shared/json/json.ts";

/**
 * Magic bytes, read as Latin-1. For these types, the type that the client claims is not trusted.
 */
const SIGNATURES = {
  "image/png": /^\x89PNG\r\n/,
  "image/jpeg": /^\xff\xd8\xff/,
  "image/gif": /^GIF8[79]a/,
  "image/webp": /^RIFF.{4}WEBP/s,
  "image/avif": /^.{4}ftypavi[fs]/s,
  "application/pdf": /^%PDF-/,
};

export function typeOfFile(data: Buffer, claimed: string): string {
  const head = data.toString("latin1", 0, 16);
  const detected = Object.entries(SIGNATURES).find(([, signature]) => signature.test(head))?.[0];
  const type = /^[\w.+-]{1,100}\/[\w.+-]{1,100}(?=\s*(;|$))/.exec(claimed.toLowerCase())?.[0];
  return detected ?? (type && !(type in SIGNATURES) ? type : "application/octet-stream");
}

const OFFICE = "application/vnd.openxmlformats-officedocument";
/** The types that an ending stands for, beyond the one that Hono knows. */
const BY_ENDING = {
  md: ["text/markdown"],
  tsv: ["text/tab-separated-values"],
  xml: ["application/xml", "text/xml"],
  yaml: ["application/yaml", "text/yaml"],
  yml: ["application/yaml", "text/yaml"],
  toml: ["application/toml"],
  vcf: ["text/vcard"],
  pem: ["application/x-pem-file"],
  xlsx: [`${OFFICE}.spreadsheetml.sheet`],
  docx: [`${OFFICE}.wordprocessingml.document`],
};

const UNRELIABLE = /\/(x-.*|octet-stream|plain|xml|comma-separated-values|vnd\.ms-excel)$/;

export function isAllowedType(allowed: readonly string[], type: string): boolean {
  return (
    allowed.length === 0 || allowed.includes(type) || allowed.includes(type.replace(/\/.*/, "/*"))
  );
}

/**
 * A browser takes the type from the operating system, which may have a name of its own for it:
 * Windows calls a .csv file an Excel sheet. For such types, the name's ending counts as a claim too.
 */
export function typeOfUpload(
  data: Buffer,
  name: string,
  claimed: string,
  allowed: readonly string[],
): string {
  if (!UNRELIABLE.test(typeOfFile(data, claimed))) return typeOfFile(data, claimed);
  const lowerCase = name.toLowerCase();
  const claims = [
    claimed,
    getMimeType(lowerCase) ?? [],
    own(BY_ENDING, lowerCase.replace(/.*\./s, "")) ?? [],
  ].flat();
  const types = claims.map((claim) => typeOfFile(data, claim));
  return types.find((type) => isAllowedType(allowed, type)) ?? typeOfFile(data, claimed);
}
