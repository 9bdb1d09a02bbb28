import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { ON_MAC } from "./tools.js";

const USER_CACHE = process.env.XDG_CACHE_HOME || join(homedir(), ON_MAC ? "Library/Caches" : ".cache");
const CACHE = process.env.ARWELD_TEST_CACHE || join(USER_CACHE, "arweld-tests");

const entries = new Map<string, Promise<string>>();

/**
 * A folder that outlives the test run and is shared by every checkout; `fill` is called if it is not there yet.
 * The name must change whenever the contents would. `fill` works elsewhere, so it must not record its folder's path.
 */
export function cachedFolder(name: string, fill: (folder: string) => Promise<void>): Promise<string> {
  if (!entries.has(name)) entries.set(name, fillOnce(join(CACHE, name), fill));
  return entries.get(name)!;
}

/** A short name for all that goes into an entry. */
export function fingerprint(ingredients: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const ingredient of ingredients) hash.update(ingredient).update("\0");
  return hash.digest("hex").slice(0, 16);
}

async function fillOnce(folder: string, fill: (folder: string) => Promise<void>): Promise<string> {
  if (existsSync(folder)) return folder;
  await mkdir(CACHE, { recursive: true });
  const draft = await mkdtemp(`${folder}.draft-`);
  try {
    await fill(draft);
    await rename(draft, folder);
  } catch (error) {
    // Processes may race to fill one entry. The first rename wins, and its result serves the others too.
    if (!existsSync(folder)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return folder;
}
