export type Stage = "extract" | "order" | "resolve" | "link" | "write";

/** Where a job stands. Each slice goes through order, resolve and link, so these can come more than once. */
export interface Progress {
  readonly stage: Stage;
  /** Tasks that the stage has given to the worker pool so far, and how many of them are done. */
  readonly tasks: number;
  readonly done: number;
}

export type ProgressListener = (progress: Progress) => void;

/** Tells a listener of each stage and each task. */
export class ProgressMeter {
  private stage: Stage = "extract";
  private tasks = 0;
  private done = 0;

  constructor(private readonly listener: ProgressListener | undefined) {}

  enter(stage: Stage): void {
    // Another slice's tasks may still be running.
    this.tasks -= this.done;
    this.done = 0;
    this.stage = stage;
    this.tell();
  }

  addTasks(count: number): void {
    this.tasks += count;
    this.tell();
  }

  finishTask(): void {
    this.done++;
    this.tell();
  }

  private tell(): void {
    this.listener?.({ stage: this.stage, tasks: this.tasks, done: this.done });
  }
}
