// Where this code runs from: arweld's own package, or a file that a user's bundler has moved it into.

/** In the API, and in the command's own bundle. */
const OUR_FILES = /\/dist\/(?:commands\/package-layout\.js|bundle\/load\.cjs)$/;

export function isBundledByUser(): boolean {
  // A CommonJS bundle has no URL at all.
  const here = import.meta.url as string | undefined;
  return here === undefined || !OUR_FILES.test(here);
}

/** Undefined in a user's bundle. A worker.js beside that is not ours to run. */
export function workerFile(): URL | undefined {
  return isBundledByUser() ? undefined : new URL("./worker.js", import.meta.url);
}
