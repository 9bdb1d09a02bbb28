// Results that one test works out and later ones reuse, in any process. They last only for the run, during which no tool
// or system header changes, so a key need not cover those. Nothing that arweld itself does is remembered.
import { randomUUID } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fingerprint } from "./cache.js";

/** The fuzzer runs outside Vitest, and has none. */
const FOLDER = process.env.TEST_MEMO;

export interface Memo {
  recall(): Buffer | undefined;
  keep(result: string | Uint8Array): void;
}

/** The place for the result that follows from these ingredients and nothing else. */
export function memo(ingredients: readonly (string | Uint8Array)[]): Memo {
  if (!FOLDER) return { recall: () => undefined, keep() {} };
  const path = join(FOLDER, fingerprint(ingredients));
  return {
    recall: () => (existsSync(path) ? readFileSync(path) : undefined),
    keep(result) {
      // Another process must not read half of it.
      const draft = `${path}.${randomUUID()}`;
      writeFileSync(draft, result);
      renameSync(draft, path);
    },
  };
}
