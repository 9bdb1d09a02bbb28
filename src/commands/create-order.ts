import { isAmong } from "../io/same-file.js";
import { throwIfAborted } from "../messages/abort.js";
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import { ArweldError, usage } from "../messages/errors.js";
import { settle } from "../options/option-table.js";
import { CREATE_ORDER_OPTIONS, type CreateOrderOptions } from "../options/order-tool-options.js";
import { symbolEntry } from "../order/symbol-order-file.js";
import { clusterCalls } from "../order-tools/call-clusters.js";
import { recordedCalls } from "../order-tools/object-profiles.js";
import { saveEntries } from "../order-tools/plain-entries.js";
import { absentEntries } from "../order-tools/presence.js";
import { readCallGraph, readFirstCalls } from "../order-tools/profile-files.js";
import { loadSlices } from "./load-slices.js";

/** The lines of an order file. */
export interface OrderReport {
  readonly entries: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function createOrder(options: CreateOrderOptions): Promise<OrderReport> {
  const given = settle(options, CREATE_ORDER_OPTIONS, "profile, callGraph or inputs");
  const { profile, callGraph, inputs, architectures, output, signal } = given;
  const file = profile ?? callGraph;
  if (file === undefined && inputs.length === 0) {
    throw usage(
      undefined,
      "there is no profile",
      "Give --profile, --call-graph, or libraries built with -fprofile-use.",
    );
  }
  if (output !== undefined && (await isAmong(output, inputs, signal))) {
    throw usage(output, "the output is one of the libraries", "Name a text file, such as -o sdk.order.");
  }

  const firstCalls = profile === undefined ? [] : await readFirstCalls(profile);
  const listed = callGraph === undefined ? [] : await readCallGraph(callGraph);
  const slices = inputs.length === 0 ? [] : await loadSlices({ inputs, architectures, signal });
  const calls = file === undefined ? slices.flatMap(({ members }) => members.flatMap(recordedCalls)) : listed;
  const names = new Set([...firstCalls, ...calls.flatMap(({ caller, callee }) => [caller, callee])]);
  const absent = new Set(absentEntries([...names].map(symbolEntry), slices).map(({ text }) => text));
  // Callers of one imported function have no reason to be neighbours.
  const inside = calls.filter(({ caller, callee }) => !absent.has(caller) && !absent.has(callee));
  const entries = [...new Set([...firstCalls.filter((name) => !absent.has(name)), ...clusterCalls(inside)])];
  throwIfAborted(signal);
  if (entries.length === 0) throw noProfile(file, absent.size > 0);
  await saveEntries(output, entries, signal);
  return { entries, diagnostics: file === undefined || absent.size === 0 ? [] : [leftOut(file, [...absent])] };
}

function leftOut(file: string, names: readonly string[]): Diagnostic {
  return note("unmatched-layout-entry", {
    place: file,
    ...listing("the libraries lack these functions, so they are left out", names),
    remedy: "That is usual for the app's own functions.",
  });
}

function noProfile(file: string | undefined, allAbsent: boolean): ArweldError {
  return new ArweldError("no-profile", {
    place: file,
    reason:
      file === undefined
        ? "no member records calls between the libraries' functions"
        : `the profile names no function${allAbsent ? " that the libraries define" : ""}`,
    remedy:
      file === undefined
        ? "Build them with clang's -fprofile-use, or give --profile or --call-graph."
        : "Check that it comes from a run of this code and has mangled names.",
  });
}
