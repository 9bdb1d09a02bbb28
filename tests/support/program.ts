import { dirname } from "node:path";
import { attempt, run, type Outcome } from "./command.js";
import type { Target } from "./target.js";

/** A linked program. It runs in its own folder, so that a core file is cleaned up with the rest. */
export class Program {
  constructor(
    readonly path: string,
    readonly target: Target,
  ) {}

  /** Returns the standard output of a run that must succeed. */
  run(...args: string[]): Promise<string> {
    return this.launch(run, args);
  }

  /** For runs that may fail. */
  attempt(...args: string[]): Promise<Outcome> {
    return this.launch(attempt, args);
  }

  private async launch<T>(start: (...command: Parameters<typeof run>) => Promise<T>, args: string[]): Promise<T> {
    const [file, ...first] = await this.target.launcher(this.path);
    return start(file, [...first, ...args], { cwd: dirname(this.path) });
  }
}
