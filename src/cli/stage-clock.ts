import type { Progress, Stage } from "../index.js";

/** Splits a job's time between its stages, and between the pool and the calling thread alone. */
export class StageClock {
  private readonly spent = new Map<Stage | "start-up", number>();
  private serial = 0;
  private current: Stage | "start-up" = "start-up";
  private pooled = false;
  /** `performance.now` counts from the start of the process. */
  private since = 0;

  note({ stage, tasks, done }: Progress): void {
    this.settle();
    this.current = stage;
    this.pooled = done < tasks;
  }

  summary(): string {
    this.settle();
    const stages = [...this.spent].map(([stage, milliseconds]) => `${stage} ${Math.round(milliseconds)} ms`);
    const share = Math.round((100 * this.serial) / this.since);
    return `time: ${stages.join(", ")}; ${Math.round(this.since)} ms in all, ${share}% of it serial`;
  }

  private settle(): void {
    const elapsed = performance.now() - this.since;
    this.spent.set(this.current, (this.spent.get(this.current) ?? 0) + elapsed);
    if (!this.pooled) this.serial += elapsed;
    this.since += elapsed;
  }
}
