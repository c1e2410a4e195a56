import { prepareLibrary, preparePages } from "./checkout.mjs";

await prepareLibrary();
await preparePages();
