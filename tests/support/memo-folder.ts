// Vitest's global set-up. It gives memo.ts a folder for this run, unless the caller shares one between several runs.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default async function setup() {
  if (process.env.TEST_MEMO) return;
  const folder = (process.env.TEST_MEMO = await mkdtemp(join(tmpdir(), "arweld-memo-")));
  return () => rm(folder, { recursive: true, force: true });
}
