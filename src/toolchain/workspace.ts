// A temporary folder in which linkers and compilers run, and the one place that starts them. It limits how many run at
// once, stops them when the job is aborted, and turns what they print into a message.
import { spawn } from "node:child_process";
import { mkdir, mkdtemp, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { writeFailure } from "../io/file-errors.js";
import type { Piece } from "../io/pieces.js";
import { writeAtomically } from "../io/write-file.js";
import { throwIfAborted, withCleanUp } from "../messages/abort.js";
import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import type { Settings } from "../options/merge-settings.js";

/** A program, then its arguments. No shell ever sees one. */
export type Command = readonly string[];

export interface Outcome {
  readonly command: Command;
  /** How it went wrong, as a clause: "ended with status 1". */
  readonly failure?: string;
  readonly stdout: string;
  /** The start of what it printed on either stream, as one line for a message. */
  readonly output: string;
}

/** All slices of a job share one limit on child processes. The job's settings are the key. */
const limits = new WeakMap<Settings, LimitFunction>();
/**
 * How many characters of a program's output a message quotes. A linker may print a line for each of a million
 * references.
 */
const MAX_OUTPUT_LENGTH = 4000;

/** Runs `work` with a temporary folder, which is removed however the work ends. */
export function inWorkspace<T>(settings: Settings, work: (workspace: Workspace) => Promise<T>): Promise<T> {
  return withCleanUp(settings.signal, async () => {
    let root: string;
    try {
      root = await mkdtemp(join(await realpath(tmpdir()), "arweld-"));
    } catch (error) {
      throw writeFailure(error, tmpdir());
    }
    try {
      return await work(new Workspace(root, settings));
    } finally {
      await rm(root, { recursive: true, force: true });
    }
  });
}

/** Where other programs read and write their files. */
export class Workspace {
  private readonly limit: LimitFunction;

  constructor(
    readonly root: string,
    readonly settings: Settings,
  ) {
    this.limit = limits.get(settings) ?? pLimit(settings.jobs);
    limits.set(settings, this.limit);
  }

  path(...names: string[]): string {
    return join(this.root, ...names);
  }

  /** Writes a file in the workspace, and returns its path. */
  async write(name: string, contents: string | Uint8Array | readonly Piece[]): Promise<string> {
    const path = this.path(name);
    throwIfAborted(this.settings.signal);
    try {
      await mkdir(dirname(path), { recursive: true });
      if (typeof contents === "string" || contents instanceof Uint8Array) await writeFile(path, contents);
      else await writeAtomically(path, contents, this.settings.signal);
    } catch (error) {
      throw writeFailure(error, path);
    }
    return path;
  }

  /**
   * Writes arguments to a response file, since a command line has a limit. Returns the `@file` that stands for them.
   */
  async responseFile(name: string, args: readonly string[]): Promise<string> {
    return `@${await this.write(name, args.map((arg) => `"${arg.replace(/["\\]/g, "\\$&")}"\n`).join(""))}`;
  }

  /** Runs a command to its end, by default in the user's folder, where the paths in their flags start. */
  attempt(command: Command, cwd?: string): Promise<Outcome> {
    return this.limit(async () => {
      const { signal } = this.settings;
      throwIfAborted(signal);
      // ZERO_AR_DATE keeps file times out of a debug map.
      const outcome = await runToEnd(command, cwd, { ...process.env, TMPDIR: this.root, ZERO_AR_DATE: "1" }, signal);
      throwIfAborted(signal);
      return { ...outcome, output: asOneLine(outcome.output.replaceAll(join(this.root, "/"), "")) };
    });
  }

  /** Runs a linker, and throws if it fails. Anything that it prints while succeeding becomes a warning. */
  async link(
    command: Command,
    remedy: string,
    { place, cwd }: { place?: string; cwd?: string } = {},
  ): Promise<Diagnostic[]> {
    const outcome = await this.attempt(command, cwd);
    if (outcome.failure !== undefined)
      throw new ArweldError("linker-failed", { place, reason: describeFailure(outcome), remedy });
    return warningsOf(outcome, place);
  }
}

export function warningsOf({ command, output }: Outcome, place?: string): Diagnostic[] {
  if (output === "") return [];
  const reason = `${basename(command[0])} says: ${output}`;
  return [
    warning("linker-message", { place, reason, remedy: "It succeeded all the same; check whether this matters." }),
  ];
}

export function describeFailure({ command, failure, output }: Outcome): string {
  const quoted = command.map((arg) => (/^[\w@%+=:,./-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", "'\\''")}'`));
  return `${basename(command[0])} ${failure}${output === "" ? "" : `: ${output}`} (the command was: ${quoted.join(" ")})`;
}

function asOneLine(output: string): string {
  const lines = output
    .slice(0, MAX_OUTPUT_LENGTH)
    .split("\n")
    .map((line) => line.trim());
  return lines.filter(Boolean).join(" | ") + (output.length > MAX_OUTPUT_LENGTH ? " ..." : "");
}

function runToEnd(
  command: Command,
  cwd: string | undefined,
  env: NodeJS.ProcessEnv,
  signal: AbortSignal | undefined,
): Promise<Outcome> {
  return new Promise((resolve) => {
    const [file, ...args] = command;
    const outcome = { command, stdout: "", output: "" };
    const cannotStart = (error: unknown): string => `could not be started (${(error as NodeJS.ErrnoException).code})`;
    // A compiler starts programs of its own, which only a signal to a whole group reaches. Without an AbortSignal
    // the child stays in our group, where the terminal's Ctrl-C finds it.
    const detached = signal !== undefined && process.platform !== "win32";
    try {
      const child = spawn(file, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"], detached });
      const stop = (): void => {
        try {
          if (child.pid !== undefined) process.kill(detached ? -child.pid : child.pid, "SIGKILL");
        } catch {
          // It has just ended by itself.
        }
      };
      let startFailure: string | undefined;
      signal?.addEventListener("abort", stop);
      child.on("error", (error) => (startFailure = cannotStart(error)));
      child.on("close", (status, killer) => {
        signal?.removeEventListener("abort", stop);
        const ending = status === 0 ? undefined : `ended with ${killer ?? `status ${status}`}`;
        resolve({ ...outcome, failure: startFailure ?? ending });
      });
      const collect = (text: string): void => {
        if (outcome.output.length < 2 * MAX_OUTPUT_LENGTH) outcome.output += text;
      };
      child.stderr.setEncoding("utf8").on("data", collect);
      child.stdout.setEncoding("utf8").on("data", (text: string) => {
        if (outcome.stdout.length < MAX_OUTPUT_LENGTH) outcome.stdout += text;
        collect(text);
      });
    } catch (error) {
      resolve({ ...outcome, failure: cannotStart(error) });
    }
  });
}
