// Initializers and their dependencies, as the API returns them.
import type { Resolution } from "../model/resolution.js";
import type { SymbolName } from "../model/symbol-name.js";
import type { Confidence } from "./dependencies.js";
import { type Initializer, priorityOf } from "./run-order.js";

export interface PlacedName extends SymbolName {
  /** `LIB@OBJ`. Undefined for a function from outside the libraries. */
  readonly member?: string;
}

export interface InitializerReport extends SymbolName {
  /** Its place in the run order, from 1. Objective-C's `+load` methods come first. */
  readonly number: number;
  readonly member: string;
  /** The source file, where the object tells it. In a merged library, this says where the initializer came from. */
  readonly source?: string;
  /** ELF's `constructor(N)` or `init_priority(N)`. */
  readonly priority?: number;
  /** The section that lists it. */
  readonly section: string;
}

export type Access = "reads" | "writes" | "passes on" | "refers to";

/** `user` reaches a variable that `provider` sets up. */
export interface InitializerDependency {
  readonly variable: PlacedName;
  readonly user: InitializerReport;
  readonly provider: InitializerReport;
  readonly access: Access;
  /** The shortest chain of calls, from the user's own function to the one that touches the variable. */
  readonly chain: readonly PlacedName[];
  readonly confidence: Confidence;
  /** What decides which of the two runs first. An order file changes only positions. */
  readonly orderedBy: "position" | "priority" | "object";
}

export function describeInitializer(
  initializers: readonly Initializer[],
  index: number,
  { objects }: Resolution,
  loadMethodCount: number,
): InitializerReport {
  const { name, position, source, section } = initializers[index];
  const member = objects[position].member.place;
  return {
    number: loadMethodCount + index + 1,
    symbol: name,
    name,
    member,
    source,
    priority: priorityOf(initializers[index]),
    section,
  };
}

export function isUnmet({ user, provider }: InitializerDependency): boolean {
  return user.number < provider.number;
}

export function namesIn({ variable, user, provider, chain }: InitializerDependency): SymbolName[] {
  return [variable, user, provider, ...chain];
}
