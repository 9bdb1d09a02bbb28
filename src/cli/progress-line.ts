import type { Spinner } from "yocto-spinner";
import type { Progress, Stage } from "../index.js";

const QUIET_MILLISECONDS = 1000;
const REDRAW_MILLISECONDS = 80;
const SHOW_CURSOR = "\u001b[?25h";

const DOING: Record<Stage, string> = {
  extract: "reading",
  order: "ordering",
  resolve: "resolving",
  link: "linking",
  write: "writing",
};

/** One line on the terminal for a job that has taken a second, erased when the job ends. */
export class ProgressLine {
  /** For a job that waits, on a linker or a disk, and so reports nothing. */
  private readonly timer = setTimeout(() => this.draw(), QUIET_MILLISECONDS);
  private nextDraw = performance.now() + QUIET_MILLISECONDS;
  private text = "arweld";

  constructor(private readonly spinner: Spinner) {}

  note({ stage, tasks, done }: Progress): void {
    this.text = `arweld: ${DOING[stage]}${done < tasks ? ` ${Math.floor((100 * done) / tasks)}%` : ""}`;
    if (performance.now() >= this.nextDraw) this.draw();
    else if (this.spinner.isSpinning && done === tasks) this.draw();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.spinner.stop();
  }

  private draw(): void {
    this.nextDraw = performance.now() + REDRAW_MILLISECONDS;
    if (this.spinner.isSpinning) {
      this.spinner.text = this.text;
    } else {
      this.spinner.start(this.text);
      // The spinner hides the cursor, and a signal would end the command with no chance to bring it back.
      process.stderr.write(SHOW_CURSOR);
    }
  }
}
