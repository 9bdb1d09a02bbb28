import { fork } from "node:child_process";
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

interface Reply {
  id: number;
  outcome: Outcome;
  /** Why the command could not be started. */
  failure?: { message: string; code?: string };
}

/**
 * Has a small process start the commands. Node forks to start one, at a cost that grows with its memory, and a process
 * that has merged large libraries would spend longer on that than most commands take.
 */
class Launcher {
  private readonly child = fork(new URL("launcher.js", import.meta.url), {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private nextId = 0;

  constructor() {
    this.child.on("message", (reply: Reply) => {
      this.waiting.get(reply.id)!(reply);
      this.waiting.delete(reply.id);
      // An idle launcher must not keep this process alive.
      if (this.waiting.size === 0) this.child.channel?.unref();
    });
    this.child.on("exit", (code, signal) => {
      throw new Error(`The launcher ended with ${signal ?? code}.`);
    });
    this.child.unref();
  }

  launch(request: { file: string; args: readonly string[] } & CommandOptions): Promise<Reply> {
    const id = this.nextId++;
    this.child.send({ id, ...request });
    this.child.channel?.ref();
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }
}

let launcher: Launcher | undefined;

/** Runs a command to its end and reports how it went, whatever its exit status. */
export async function attempt(file: string, args: readonly string[], options: CommandOptions = {}): Promise<Outcome> {
  const certificates = /^np[mx]$/.test(basename(file)) ? { NODE_EXTRA_CA_CERTS: process.env.TEST_NPM_CA_CERTS } : {};
  const env = { ...certificates, ...process.env, ...options.env };
  launcher ??= new Launcher();
  const { outcome, failure } = await launcher.launch({ file, args, cwd: options.cwd ?? process.cwd(), env });
  if (failure) throw Object.assign(new Error(failure.message), failure);
  return outcome;
}

/** Runs a command that must succeed, and returns its standard output. */
export async function run(file: string, args: readonly string[], options: CommandOptions = {}): Promise<string> {
  const { status, stdout, stderr } = await attempt(file, args, options);
  if (status === 0) return stdout;
  throw new Error(`${[file, ...args].join(" ")}\nended with ${status}:\n${stderr}${stdout.slice(-2000)}`);
}
