import { readdirSync } from "node:fs";

/** The names in a folder, sorted. Empty for a folder that cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}
