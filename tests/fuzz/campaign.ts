import { spawn } from "node:child_process";
import { once } from "node:events";
import { cp, mkdir, rm, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { buildSeeds } from "./seeds.js";

const CASES = fileURLToPath(new URL("cases.ts", import.meta.url));
const TSX = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
const HANG_MILLISECONDS = 60_000;
const CASES_PER_PROCESS = 5000;

export interface Tally {
  cases: number;
  /** How many cases ended in each error code. */
  refusals: Record<string, number>;
  faults: string[];
}

/** Runs numbered cases in `root` until `end` or the deadline. The damaged file of each fault is kept in `root`. */
export async function campaign(
  root: string,
  first: number,
  end: number,
  deadline = Infinity,
  onFault = (fault: string): unknown => fault,
) {
  const [seeds, work] = [join(root, "seeds"), join(root, "work")];
  await mkdir(seeds, { recursive: true });
  await writeFile(join(seeds, "seeds.json"), JSON.stringify(await buildSeeds(seeds)));
  const tally: Tally = { cases: 0, refusals: {}, faults: [] };
  while (first + tally.cases < end && Date.now() < deadline) {
    await rm(work, { recursive: true, force: true });
    await cp(seeds, work, { recursive: true });
    const next = first + tally.cases;
    const { number, file, fault } = await runCases(work, next, Math.min(next + CASES_PER_PROCESS, end), tally);
    if (fault === undefined) continue;
    if (file === undefined) throw new Error(`The fuzzer did not start: ${fault}`);
    await cp(join(work, file), join(root, `${number}-${basename(file)}`));
    tally.faults.push(`case ${number}, ${file}: ${fault}`);
    onFault(tally.faults.at(-1));
  }
  return tally;
}

async function runCases(cwd: string, first: number, end: number, tally: Tally) {
  // With no PATH, a case that turns into bitcode starts no compiler.
  const child = spawn(process.execPath, ["--import", TSX, CASES, `${first}`, `${end}`], { cwd, env: { PATH: "" } });
  const state: { number?: number; file?: string; fault?: string } = {};
  const watchdog = setTimeout(() => {
    state.fault = "it hangs";
    child.kill("SIGKILL");
  }, HANG_MILLISECONDS);
  let stderr = "";
  child.stderr.on("data", (text) => (stderr += text));
  createInterface(child.stdout).on("line", (line) => {
    const { refusal, ...event } = JSON.parse(line);
    if (refusal !== undefined) tally.refusals[refusal] = (tally.refusals[refusal] ?? 0) + 1;
    if (event.number !== undefined) tally.cases++;
    Object.assign(state, event);
    watchdog.refresh();
  });
  const [status] = await once(child, "close");
  clearTimeout(watchdog);
  if (status !== 0 || stderr !== "") state.fault ??= `the process ended with ${status}: ${stderr.slice(0, 600)}`;
  return state;
}
