// Judges whether two vendors used one compiler with the same flags, which decides what a difference in code proves.
// The best witness is the standard library: its templates have the same source in both, so their code differs only if
// the builds do. Without enough of those, the compilers' signatures and habits have to tell.
import { type Habit, habitsOf, type InstructionSet } from "./code-idioms.js";
import type { Body } from "./read-bodies.js";

/** Two vendors' copies of one function. */
export interface Sample {
  readonly bodies: readonly [Body, Body];
  readonly isSame: boolean;
  readonly isStandard: boolean;
}

export const Likeness = {
  /** Only a difference that no compiler brings about counts. */
  Unlike: 0,
  /** One that inlining cannot explain counts too. */
  Alike: 1,
  /** More of their own functions differ than inlining makes likely, so each is suspect. */
  AlikeButAtOdds: 2,
  /** Nothing is inlined, so every difference counts. */
  BothUnoptimized: 3,
} as const;
export type Likeness = (typeof Likeness)[keyof typeof Likeness];

const ENOUGH_SAMPLES = 8;
/** In like builds of real libraries, up to 4% of the shared functions differ. Between -O2 and -O3, a third do. */
const MOST_NOISE = 1 / 8;
/** What assertions, hardening, sanitizers and profiling call. */
const INSTRUMENTATION =
  /assert|__stack_chk|__security_c|_chk$|__(?:[a-z]+san|sanitizer|gcov|llvm_prof|llvm_gcda|cyg_profile)|mcount|verbose_abort/;

/** `countsFrames` is false for Mach-O, where every function has a frame pointer unless it needs no frame. */
export function compareBuilds(
  samples: readonly Sample[],
  set: InstructionSet | undefined,
  countsFrames: boolean,
): Likeness {
  const [standard, own] = [true, false].map((wanted) => samples.filter(({ isStandard }) => isStandard === wanted));
  const differing = samples.filter(({ isSame }) => !isSame);
  if (differing.some(({ bodies: [a, b] }) => instrumentationOf(a) !== instrumentationOf(b))) return Likeness.Unlike;

  const habits = [0, 1].map((side) => samples.flatMap(({ bodies }) => habitsOf(bodies[side].bytes, set)));
  const count = (side: number, habit: Habit): number => habits[side].filter((each) => each === habit).length;
  if (standard.length >= ENOUGH_SAMPLES) {
    if (isNoisy(standard)) return Likeness.Unlike;
  } else {
    const telling: Habit[] = ["unoptimized", "landing pad", ...(countsFrames ? (["frame pointer"] as const) : [])];
    if (telling.some((habit) => count(0, habit) > 0 !== count(1, habit) > 0)) return Likeness.Unlike;
    // An optimizer for size does not align functions.
    const [ours, theirs] = [0, 1].map((side) =>
      samples.reduce((most, { bodies }) => Math.max(most, bodies[side].alignment), 0),
    );
    if (ours !== theirs || differing.some(({ bodies: [a, b] }) => a.compiler !== b.compiler)) return Likeness.Unlike;
  }
  const isUnoptimized = [0, 1].every((side) => 2 * count(side, "unoptimized") >= samples.length);
  if (standard.length < ENOUGH_SAMPLES) {
    // Two releases of a dependency leave most of its functions as they were. Two builds leave few.
    const witnesses = own.length >= ENOUGH_SAMPLES && !isUnoptimized ? samples : standard;
    if (isNoisy(witnesses)) return Likeness.Unlike;
  }
  if (isUnoptimized) return Likeness.BothUnoptimized;
  return isNoisy(own) && own.length < ENOUGH_SAMPLES ? Likeness.AlikeButAtOdds : Likeness.Alike;
}

function isNoisy(samples: readonly Sample[]): boolean {
  return samples.filter(({ isSame }) => !isSame).length > MOST_NOISE * samples.length;
}

function instrumentationOf({ references }: Body): string {
  return [...new Set(references.flatMap(({ name = "" }) => (INSTRUMENTATION.test(name) ? name : [])))].sort().join();
}
