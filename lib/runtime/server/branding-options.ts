import { z } from "zod";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf } from "../../shared/errors/thrown.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import { DEFAULT_SITE, type SiteInfo } from "../../shared/protocol/page-replies.ts";
import type { Variables } from "../project/project-options.ts";

const isImageAddress = (text: string) =>
  /^(\/(?![/\\])|data:image\/)/.test(text) ||
  // The host goes into the Content-Security-Policy.
  (/^https?:\/\/[\w.:-]+\//.test(text) && URL.canParse(text));

/** An empty text counts as not given, as it does for every variable. */
const optional = (schema: z.ZodString) =>
  z.preprocess((given) => given || undefined, schema.optional());

export const brandingOptions = {
  title: optional(z.string().max(60)),
  logo: optional(z.string().refine(isImageAddress, failWith(issueMessage("wrong_logo")))),
  accent: optional(
    z.string().regex(/^#([\da-f]{3}){1,2}$/i, failWith(issueMessage("wrong_accent"))),
  ),
  environment: optional(z.string().max(30)),
};

export function readBranding(env: Variables): SiteInfo {
  function read(option: keyof typeof brandingOptions) {
    const name = `DIALBOARD_${option.toUpperCase()}`;
    try {
      return parseInput(brandingOptions[option], env[name], { name });
    } catch (cause) {
      throw setupError("wrong_variable", { reason: messageOf(cause) });
    }
  }
  return {
    title: read("title") ?? DEFAULT_SITE.title,
    logo: read("logo"),
    accent: read("accent"),
    environment: read("environment"),
  };
}
