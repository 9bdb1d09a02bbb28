// The worker's side of the pool.
import { parentPort } from "node:worker_threads";
import { ArweldError } from "../messages/errors.js";
import type { Reply, Request } from "./protocol.js";
import type { Task } from "./task.js";

/** By a task's name: how to load it. */
type TaskTable = Readonly<Record<string, () => Promise<Task<never, unknown>>>>;

/** Answers the pool's requests until it ends this thread. */
export function serveTasks(tasks: TaskTable): void {
  parentPort?.on("message", (request: Request) => void answer(request, tasks).then(send));
  send({ kind: "ready" });
}

async function answer({ id, name, input }: Request, tasks: TaskTable): Promise<Reply> {
  try {
    const task = await tasks[name]();
    return { kind: "done", id, output: task.run(input as never) };
  } catch (error) {
    if (!(error instanceof ArweldError)) return { kind: "crashed", id, error };
    const { code, place, reason, remedy } = error;
    return { kind: "refused", id, code, message: { place, reason, remedy } };
  }
}

function send(reply: Reply): void {
  parentPort?.postMessage(reply);
}
