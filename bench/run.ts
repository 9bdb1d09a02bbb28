// npm run bench [-- NAME...]. Needs Linux and the tools that scripts/install-toolchain.sh installs.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { checks } from "./checks.js";
import { gigabytes, growth } from "./growth.js";
import { pages } from "./pages.js";
import { llvmPrelink, llvmRepack, skiaForIos, zlib } from "./peers.js";
import { llvmRename } from "./rename.js";
import { threads } from "./threads.js";
import { Workspace } from "./workspace.js";

const BENCHMARKS: Record<string, (dir: Workspace) => Promise<void>> = {
  prelink: llvmPrelink,
  repack: llvmRepack,
  rename: llvmRename,
  ios: skiaForIos,
  zlib,
  checks,
  threads,
  growth,
  gigabytes,
  pages,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = chosen.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown !== undefined)
  throw new Error(`There is no benchmark "${unknown}". Choose from ${Object.keys(BENCHMARKS).join(", ")}.`);

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) {
  const root = mkdtempSync(join(tmpdir(), "arweld-bench-"));
  try {
    await BENCHMARKS[name](new Workspace(root));
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
