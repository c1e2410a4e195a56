// Written by "dialboard generate". Run that again after adding, moving or removing a file.

/* eslint-disable */
// @ts-nocheck
import { registerImports } from "dialboard";
import * as file0 from "./definitions/settings";

registerImports({
  "src/lib/definitions/settings.ts": {
    exports: file0,
    declares: [
      "global:general",
      "global:general.title",
      "user:page_size",
    ],
  },
});
