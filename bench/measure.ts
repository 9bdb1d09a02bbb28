import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { tool } from "../tests/support/tools.js";

export interface Contender {
  name: string;
  command: readonly string[];
  /** Removed before each run, so that nobody appends to an old file or pays for deleting it. */
  output?: string;
  /** For a peer that is too slow to repeat. */
  once?: boolean;
  /** The exit status that it must end with, if not 0. */
  status?: number;
}

export interface Measurement {
  name: string;
  seconds: number;
  megabytes: number;
  stderr: string;
}

const BIN = fileURLToPath(new URL("../bin/arweld.js", import.meta.url));
// With this set, Node parses its certificates at start-up, which takes longer than a small job.
const ENV = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function arweld(name: string, output: string, args: readonly string[]): Contender {
  return { name, output, command: [process.execPath, BIN, "-o", output, ...args] };
}

/** A command that writes no library. `status` is 1 for one that is to find something. */
export function check(args: readonly string[], status = 0): Contender {
  return { name: `arweld ${args[0]}`, status, command: [process.execPath, BIN, ...args] };
}

function runOnce(
  { output, status: expected = 0 }: Contender,
  [file, ...args]: readonly string[],
): { seconds: number; stderr: string } {
  if (output) rmSync(output, { force: true, recursive: true });
  const start = performance.now();
  const { status, stderr, error } = spawnSync(file, args, { env: ENV, encoding: "utf8", maxBuffer: 2 ** 28 });
  if (status !== expected) throw new Error(`${file} ended with ${status}: ${error?.message ?? stderr.slice(-2000)}`);
  return { seconds: (performance.now() - start) / 1000, stderr };
}

/**
 * Times whole processes. The contenders take turns, so that a busy moment costs them alike, and each gets its median.
 * A first run under GNU time gives the peak memory and warms the file cache.
 */
export function race(contenders: readonly Contender[], rounds: number, scratchFile: string): Measurement[] {
  const first = contenders.map((contender) => {
    const run = runOnce(contender, [tool("time"), "--quiet", "-f", "%M", "-o", scratchFile, ...contender.command]);
    return { ...run, megabytes: (Number(readFileSync(scratchFile, "utf8")) * 1024) / 1e6 };
  });
  const times = contenders.map(({ once }, i) => (once ? [first[i].seconds] : []));
  for (let round = 0; round < rounds; round++) {
    contenders.forEach((contender, i) => {
      if (!contender.once) times[i].push(runOnce(contender, contender.command).seconds);
    });
  }
  return contenders.map(({ name }, i) => {
    const sorted = times[i].sort((a, b) => a - b);
    return { ...first[i], name, seconds: sorted[sorted.length >> 1] };
  });
}

/** Each row's time is also given as a multiple of the first row's. */
export function printRace(title: string, measurements: readonly Measurement[]): void {
  console.log(`\n${title}`);
  for (const { name, seconds, megabytes } of measurements) {
    const ratio = `${(seconds / measurements[0].seconds).toFixed(2)}×`;
    console.log(
      `  ${name.padEnd(36)}${seconds.toFixed(3).padStart(8)} s${ratio.padStart(8)}${megabytes.toFixed(0).padStart(7)} MB`,
    );
  }
}
