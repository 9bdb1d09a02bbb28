import { access } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { throwIfAborted } from "../messages/abort.js";
import { ArweldError } from "../messages/errors.js";
import type { ProgressMeter } from "../messages/progress.js";
import { allInOrder } from "./in-order.js";
import { isMemoryCapped } from "./memory-cap.js";
import type { Reply, Request } from "./protocol.js";
import type { Task } from "./task.js";

/** A worker takes tens of milliseconds to start and to warm up; with less input than this it would not repay them. */
const BYTES_PER_WORKER = 12 * 2 ** 20;
/** A worker has its next task at hand while this thread is too busy to send one. */
const TASKS_IN_FLIGHT = 2;

/** One run of a task, which waits for a thread or is on one. */
interface Call {
  readonly request: Request;
  /** For the calling thread, which has the function at hand. */
  readonly run: () => unknown;
  readonly resolve: (output: unknown) => void;
  readonly reject: (error: unknown) => void;
}

interface Thread {
  readonly worker: Worker;
  readonly running: Map<number, Call>;
  ready: boolean;
}

/**
 * Runs tasks on up to `jobs` threads. The calling thread is one of them, so nothing waits for a worker to start, and
 * one that cannot start costs only speed.
 */
export class WorkerPool {
  private readonly threads: Thread[] = [];
  private readonly queue: Call[] = [];
  private nextId = 0;
  private canStartMore = true;
  private workingHere = false;
  private failure: ArweldError | undefined;

  constructor(
    /** The file that a worker runs. It must serve every task that `map` is given. Without one, no worker starts. */
    private readonly workerFile: URL | undefined,
    private readonly jobs: number,
    private readonly signal: AbortSignal | undefined,
    private readonly progress?: ProgressMeter,
  ) {}

  /** Starts as many workers as this much input repays. */
  prepareFor(inputBytes: number): void {
    const wanted = Math.min(this.jobs - 1, Math.floor(inputBytes / BYTES_PER_WORKER));
    while (this.canStartMore && this.threads.length < wanted) {
      const worker = this.startWorker();
      if (worker === undefined) this.canStartMore = false;
      else this.threads.push(this.watch(worker));
    }
  }

  /** Runs the task once for each input. */
  map<Input, Output>({ name, run }: Task<Input, Output>, inputs: readonly Input[]): Promise<Output[]> {
    this.progress?.addTasks(inputs.length);
    const outputs = inputs.map(
      (input) =>
        new Promise<unknown>((resolve, reject) => {
          this.queue.push({ request: { id: this.nextId++, name, input }, run: () => run(input), resolve, reject });
        }).finally(() => this.progress?.finishTask()) as Promise<Output>,
    );
    void this.workHere();
    return allInOrder(outputs);
  }

  async close(): Promise<void> {
    await Promise.all(this.threads.map(({ worker }) => worker.terminate()));
  }

  private async workHere(): Promise<void> {
    if (this.workingHere) return;
    this.workingHere = true;
    for (let call = this.queue.shift(); call !== undefined; call = this.queue.shift()) {
      this.feedWorkers();
      try {
        throwIfAborted(this.signal);
        if (this.failure !== undefined) throw this.failure;
        call.resolve(call.run());
      } catch (error) {
        call.reject(error);
      }
      // Lets replies and the abort signal in.
      await nextTurn();
    }
    this.workingHere = false;
  }

  private feedWorkers(): void {
    if (this.signal?.aborted || this.failure !== undefined) return;
    for (const { worker, running, ready } of this.threads) {
      while (ready && running.size < TASKS_IN_FLIGHT) {
        const call = this.queue.shift();
        if (call === undefined) return;
        running.set(call.request.id, call);
        worker.postMessage(call.request);
      }
    }
  }

  private startWorker(): Worker | undefined {
    if (this.workerFile === undefined || isMemoryCapped()) return undefined;
    // libuv starts its threads for file calls on first use, and aborts if it cannot. Under a limit on threads, they
    // must be there before workers take the rest.
    if (this.threads.length === 0) access(this.workerFile, () => undefined);
    try {
      // The caller's Node flags, such as --input-type or a loader, are not meant for our file.
      return new Worker(this.workerFile, { execArgv: [] });
    } catch {
      // The system has no thread to spare, or Node's permission model allows none.
      return undefined;
    }
  }

  private watch(worker: Worker): Thread {
    const thread: Thread = { worker, running: new Map(), ready: false };
    worker.on("message", (reply: Reply) => this.receive(thread, reply));
    worker.on("error", (error) => this.lose(thread, error.message));
    worker.on("exit", (status) => this.lose(thread, `it exited with status ${status}`));
    return thread;
  }

  private receive(thread: Thread, reply: Reply): void {
    if (reply.kind === "ready") {
      thread.ready = true;
    } else {
      const call = thread.running.get(reply.id);
      thread.running.delete(reply.id);
      if (reply.kind === "done") call?.resolve(reply.output);
      else call?.reject(reply.kind === "refused" ? new ArweldError(reply.code, reply.message) : reply.error);
    }
    this.feedWorkers();
  }

  private lose(thread: Thread, why: string): void {
    // A worker that never became ready was given no task.
    if (!thread.ready) return;
    this.failure ??= new ArweldError("worker-failed", {
      reason: `a worker thread stopped: ${why}`,
      remedy: "If memory is short, try again with --jobs 1.",
    });
    for (const call of thread.running.values()) call.reject(this.failure);
    thread.running.clear();
  }
}
