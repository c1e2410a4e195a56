import { customizeValidator } from "@rjsf/validator-ajv8";
import Ajv2020 from "ajv/dist/2020.js";
import type { ReactNode } from "react";
import { AJV_OPTIONS, extendAjv } from "@/lib/schema/ajv-setup.ts";
import { AjvContext } from "./form-context.ts";

/**
 * rjsf's validator, configured like the server's. rjsf's two extra formats accept any text, because
 * the server does not check them.
 */
export function createAjv() {
  return customizeValidator({
    AjvClass: Ajv2020,
    ajvOptionsOverrides: AJV_OPTIONS,
    ajvFormatOptions: false,
    extenderFn: (ajv) => extendAjv(ajv).addFormat("color", true).addFormat("data-url", true),
  }).ajv;
}

export default function WithValidator({ children }: { children: ReactNode }) {
  return <AjvContext value={createAjv}>{children}</AjvContext>;
}
