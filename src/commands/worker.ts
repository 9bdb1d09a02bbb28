import { parentPort } from "node:worker_threads";
import { ArweldError } from "../messages/errors.js";
import type { Reply, Request } from "../workers/protocol.js";
import { runTask } from "./tasks.js";

async function answer({ id, name, input }: Request): Promise<Reply> {
  try {
    return { kind: "done", id, output: await runTask(name, input) };
  } catch (error) {
    if (!(error instanceof ArweldError)) return { kind: "crashed", id, error };
    const { code, place, reason, remedy } = error;
    return { kind: "refused", id, code, message: { place, reason, remedy } };
  }
}

function send(reply: Reply): void {
  parentPort?.postMessage(reply);
}

parentPort?.on("message", (request: Request) => void answer(request).then(send));
send({ kind: "ready" });
