/** A path that needs no escaping in a URL, a header or HTML. */
export const BASE_PATH = /^(\/[\w~@-][\w.~@-]*)*\/?$/;

export const isUnder = (basePath: string, path: string) => `${path}/`.startsWith(`${basePath}/`);

/** Whether a path below the base path belongs to the API. */
export const isApiPath = (path: string) => /^\/(api|ofrep)\//.test(path);
