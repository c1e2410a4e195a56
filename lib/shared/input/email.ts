import { z } from "zod";

const WORD = String.raw`[^\s\p{C}"(),.:;<>@\[\\\]]+`;
const LABEL = String.raw`[\p{L}\p{N}][\p{L}\p{M}\p{N}\-]*`;
const ENDING = String.raw`\p{L}[\p{L}\p{M}\p{N}\-]+`;

/** zod's own pattern refuses real addresses: with "&", with an accent, or in another script. */
export const emailAddress = () =>
  z.email({ pattern: new RegExp(`^${WORD}(\\.${WORD})*@(${LABEL}\\.)+${ENDING}$`, "u") });
