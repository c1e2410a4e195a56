import { z } from "zod";
import { issueMessage } from "../errors/create-message.ts";
import { failWith } from "../errors/zod-issues.ts";
import { isLabel, type Label, type TranslateLabel } from "../messages/label.ts";

export const label = z.custom<Label>(isLabel, failWith(issueMessage("wrong_label")));

export const flagOrLabel = z.custom<boolean | Label>(
  (given) => typeof given === "boolean" || isLabel(given),
  failWith(issueMessage("wrong_label")),
);

export const languageOptions = {
  translate: z
    .custom<TranslateLabel>(
      (given) => typeof given === "function",
      failWith(issueMessage("wrong_type", { types: ["function"] })),
    )
    .optional(),
  messages: z.record(z.string(), z.record(z.string(), z.string())).optional(),
};
