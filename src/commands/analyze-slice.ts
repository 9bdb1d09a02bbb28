import { setImmediate as nextTurn } from "node:timers/promises";
import { isDecoded } from "../initializers/code/readers.js";
import { CONFIDENCES, type Dependency, DependencyFinder } from "../initializers/dependencies.js";
import { listLoadMethods } from "../initializers/load-methods.js";
import { Program } from "../initializers/program.js";
import { type Access, describeInitializer, type PlacedName } from "../initializers/report.js";
import { type Initializer, readInitializers } from "../initializers/run-order.js";
import type { MemberDependency, SliceAnalysis } from "../initializers/slice-analysis.js";
import { Use } from "../initializers/uses.js";
import { throwIfAborted } from "../messages/abort.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { NO_DEFINER } from "../model/resolution.js";
import { identifySlice } from "../model/slice-identity.js";
import type { Job } from "./job.js";
import { selectAsMerged, type Studied } from "./study-slices.js";

const ACCESSES = new Map<Use, Access>([
  [Use.Read, "reads"],
  [Use.Write, "writes"],
  [Use.Construct, "writes"],
  [Use.HandOver, "passes on"],
]);

export async function analyzeSlice(slice: Slice<LoadedMember>, job: Job): Promise<Studied<SliceAnalysis>> {
  const { resolution, rules, listed, diagnostics } = selectAsMerged(slice, job);
  const program = new Program(resolution, job.pool);
  const initializers = await readInitializers(program, true);
  await program.readReachable(initializers.map(({ position, atom }) => [position, atom]));
  const found = await new DependencyFinder(program, initializers, rules.namePrefix).find(async () => {
    await nextTurn();
    throwIfAborted(job.settings.signal);
  });
  const doubt = ({ confidence }: Dependency): number => CONFIDENCES.indexOf(confidence);
  found.sort((a, b) => doubt(a) - doubt(b) || a.chain.length - b.chain.length);

  // They are not analysed, but they count, so that an initializer has the number that `inspect` gives it.
  const loadMethodCount = listLoadMethods(resolution).length;
  const result = {
    identity: identifySlice(slice.target),
    initializerCount: initializers.length,
    decoded: isDecoded(slice.target.architecture ?? ""),
    members: slice.members,
    merged: resolution.objects.map(({ member }) => member),
    listed,
    dependencies: found.map((dependency) => describe(dependency, program, initializers, loadMethodCount)),
  };
  return { result, diagnostics };
}

function describe(
  dependency: Dependency,
  program: Program,
  initializers: readonly Initializer[],
  loadMethodCount: number,
): MemberDependency {
  const { setUp, use, chain, confidence } = dependency;
  const { objects } = program.resolution;
  const placed = (node: number): PlacedName => {
    const position = program.position(node);
    const symbol = program.name(node);
    return { symbol, name: symbol, member: position === NO_DEFINER ? undefined : objects[position].member.place };
  };
  const [user, provider] = [initializers[dependency.user], initializers[setUp.initializer]];
  const orderedBy =
    user.rank !== provider.rank ? "priority" : user.position === provider.position ? "object" : "position";
  return {
    user: objects[user.position].member,
    provider: objects[provider.position].member,
    report: {
      variable: placed(setUp.variable),
      user: describeInitializer(initializers, dependency.user, program.resolution, loadMethodCount),
      provider: describeInitializer(initializers, setUp.initializer, program.resolution, loadMethodCount),
      access: ACCESSES.get(use) ?? "refers to",
      chain: chain.map(placed),
      confidence,
      orderedBy,
    },
  };
}
