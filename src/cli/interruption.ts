// Ends the command on a signal. A handler in JavaScript runs only when the event loop turns, so there is none unless
// the job has something to clean up. At all other times the kernel ends the process, whatever it is doing.
import { constants } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { ArweldError } from "../index.js";
import { guardCleanUp } from "../messages/abort.js";
import { printMessage } from "./terminal.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
/** A shell reports death by a signal as this plus the signal's number. */
const SIGNAL_STATUS_BASE = 128;
/** The kernel gives the first process of a container only the signals that it handles. */
const NEEDS_HANDLERS_ALWAYS = process.pid === 1;

/** The `AbortSignal` for the command's job. If it fires, the process ends as soon as the job has cleaned up. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  let guarded = 0;

  const receive = (name: NodeJS.Signals): void => {
    received ??= name;
    controller.abort();
    if (guarded === 0) dieOf(received);
  };
  const listen = (): void => SIGNALS.forEach((name) => process.on(name, receive));
  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, receive));
  const dieOf = (name: NodeJS.Signals, failure?: unknown): never => {
    stopListening();
    // A job that had already replaced its output has no such failure, and must not claim to have left the old one.
    if (failure instanceof ArweldError && failure.code === "aborted") printMessage("error", failure);
    // A shell stops its script only if the command died of the signal. Windows has no such death.
    if (process.platform !== "win32") process.kill(process.pid, name);
    return process.exit(SIGNAL_STATUS_BASE + constants.signals[name]);
  };

  if (NEEDS_HANDLERS_ALWAYS) listen();
  guardCleanUp(controller.signal, async (work) => {
    if (guarded++ === 0 && !NEEDS_HANDLERS_ALWAYS) listen();
    let failure: unknown;
    try {
      return await work();
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      await deliverCaughtSignals();
      if (--guarded === 0) {
        if (received !== undefined) dieOf(received, failure);
        if (!NEEDS_HANDLERS_ALWAYS) stopListening();
      }
    }
  });
  return controller.signal;
}

/** Node drops a signal that it has caught if the handler goes before the loop next polls. Two turns span one poll. */
async function deliverCaughtSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
