// Combines `.gnu.attributes` as GNU ld does. Their meaning depends on the machine, but on all of them a tag that is
// missing or 0 says that the code does not touch that part of the ABI.
import type { Attributes, AttributeSchema } from "../../formats/elf/attributes.js";
import * as C from "../../formats/elf/constants.js";
import { agreedValue, combinedValue, type MemberValue } from "./agreement.js";

const TAG_COMPATIBILITY = 32;

export const GNU_SCHEMA: AttributeSchema = {
  vendor: "gnu",
  kindOf: (tag) => (tag === TAG_COMPATIBILITY ? "flagged-string" : tag % 2 === 1 ? "string" : "number"),
};

interface Rule {
  readonly machines: readonly number[];
  readonly tag: number;
  readonly name: string;
  /** Merges two different values, neither of them 0, or returns undefined if they cannot go together. */
  readonly combine: (a: number, b: number) => number | undefined;
}

/** The tag holds two fields, for `double` and for `long double`, and either may be 0. */
const POWER_FLOAT_FIELDS = [0x3, 0xc];
const POWER_GENERIC_VECTORS = 1;
const POWER = [C.EM_PPC, C.EM_PPC64];
const SPARC = [C.EM_SPARC, C.EM_SPARC32PLUS, C.EM_SPARCV9];

const RULES: readonly Rule[] = [
  {
    machines: POWER,
    tag: 4,
    name: "Power_ABI_FP",
    combine: (a, b) => (POWER_FLOAT_FIELDS.some((mask) => a & mask && b & mask && (a ^ b) & mask) ? undefined : a | b),
  },
  {
    machines: POWER,
    tag: 8,
    name: "Power_ABI_Vector",
    combine: (a, b) => (Math.min(a, b) === POWER_GENERIC_VECTORS ? Math.max(a, b) : undefined),
  },
  { machines: SPARC, tag: 4, name: "Sparc_HWCAPS", combine: (a, b) => (a | b) >>> 0 },
  { machines: SPARC, tag: 8, name: "Sparc_HWCAPS2", combine: (a, b) => (a | b) >>> 0 },
];

export function mergeGnuAttributes(objects: readonly MemberValue<Attributes>[], machine: number): Attributes {
  const merged = new Map<number, number | string>();
  for (const tag of [...new Set(objects.flatMap(({ value }) => [...value.keys()]))].sort((a, b) => a - b)) {
    const stated = objects
      .map(({ place, value }) => ({ place, value: value.get(tag) ?? 0 }))
      .filter(({ value }) => value);
    const rule = RULES.find((row) => row.tag === tag && row.machines.includes(machine));
    const value = rule
      ? combinedValue(stated as MemberValue<number>[], `Tag_GNU_${rule.name}`, rule.combine)
      : agreedValue(stated, `GNU attribute ${tag}`);
    if (value !== undefined) merged.set(tag, value);
  }
  return merged;
}
