import { spawn } from "node:child_process";
import { basename } from "node:path";

export interface CommandOptions {
  cwd?: string;
  /** Laid over this process's environment. */
  env?: NodeJS.ProcessEnv;
}

export interface Outcome {
  /** The exit status, or the name of the signal that ended the process. */
  status: number | NodeJS.Signals;
  stdout: string;
  stderr: string;
}

/** Runs a command to its end and reports how it went, whatever its exit status. */
export function attempt(file: string, args: readonly string[], options: CommandOptions = {}): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const certificates = /^np[mx]$/.test(basename(file)) ? { NODE_EXTRA_CA_CERTS: process.env.TEST_NPM_CA_CERTS } : {};
    const env = { ...certificates, ...process.env, ...options.env };
    const child = spawn(file, args, { cwd: options.cwd, env, stdio: ["ignore", "pipe", "pipe"] });
    let stdout = "";
    let stderr = "";
    child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
    child.on("error", reject);
    child.on("close", (code, signal) => resolve({ status: signal ?? code!, stdout, stderr }));
  });
}

/** Runs a command that must succeed, and returns its standard output. */
export async function run(file: string, args: readonly string[], options: CommandOptions = {}): Promise<string> {
  const { status, stdout, stderr } = await attempt(file, args, options);
  if (status === 0) return stdout;
  throw new Error(`${[file, ...args].join(" ")}\nended with ${status}:\n${stderr}${stdout.slice(-2000)}`);
}
