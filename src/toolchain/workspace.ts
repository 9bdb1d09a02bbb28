import { spawn } from "node:child_process";
import { mkdir, mkdtemp, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { writeFailure } from "../io/file-errors.js";
import type { Piece } from "../io/pieces.js";
import { writeAtomically } from "../io/write-file.js";
import { throwIfAborted } from "../messages/abort.js";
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
  readonly words: string;
}

/** All slices of a job share one bound on child processes. */
const limits = new WeakMap<Settings, LimitFunction>();
/** In characters. A linker may have a line for each of a million references. */
const MAX_WORDS = 4000;

/** Runs `work` with a temporary folder, which is removed however the work ends. */
export async function inWorkspace<T>(settings: Settings, work: (workspace: Workspace) => Promise<T>): Promise<T> {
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

  /** Returns the file's path. */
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

  /** One argument that stands for many, since a command line has a limit. */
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
      return { ...outcome, words: asOneLine(outcome.words.replaceAll(join(this.root, "/"), "")) };
    });
  }

  /** Runs a linker that must succeed. Whatever it says all the same becomes a warning. */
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

export function warningsOf({ command, words }: Outcome, place?: string): Diagnostic[] {
  if (words === "") return [];
  const reason = `${basename(command[0])} says: ${words}`;
  return [
    warning("linker-message", { place, reason, remedy: "It succeeded all the same; check whether this matters." }),
  ];
}

export function describeFailure({ command, failure, words }: Outcome): string {
  const quoted = command.map((arg) => (/^[\w@%+=:,./-]+$/.test(arg) ? arg : `'${arg.replaceAll("'", "'\\''")}'`));
  return `${basename(command[0])} ${failure}${words === "" ? "" : `: ${words}`} (the command was: ${quoted.join(" ")})`;
}

function asOneLine(words: string): string {
  const lines = words
    .slice(0, MAX_WORDS)
    .split("\n")
    .map((line) => line.trim());
  return lines.filter(Boolean).join(" | ") + (words.length > MAX_WORDS ? " ..." : "");
}

function runToEnd(
  command: Command,
  cwd: string | undefined,
  env: NodeJS.ProcessEnv,
  signal: AbortSignal | undefined,
): Promise<Outcome> {
  return new Promise((resolve) => {
    const [file, ...args] = command;
    const outcome = { command, stdout: "", words: "" };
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
      const hear = (text: string): void => {
        if (outcome.words.length < 2 * MAX_WORDS) outcome.words += text;
      };
      child.stderr.setEncoding("utf8").on("data", hear);
      child.stdout.setEncoding("utf8").on("data", (text: string) => {
        if (outcome.stdout.length < MAX_WORDS) outcome.stdout += text;
        hear(text);
      });
    } catch (error) {
      resolve({ ...outcome, failure: cannotStart(error) });
    }
  });
}
