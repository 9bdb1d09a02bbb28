// Combines build attributes as the Addenda to the ABI for the Arm Architecture define them. A missing tag means 0.
import { type Attributes, type AttributeSchema, mayBeIgnored } from "../../formats/elf/attributes.js";
import { agreedValue, combinedValue, unanimousValue, type MemberValue } from "./agreement.js";

const Tag = {
  CPU_raw_name: 4,
  CPU_name: 5,
  FP_arch: 10,
  ABI_FP_number_model: 23,
  ABI_HardFP_use: 27,
  ABI_VFP_args: 28,
  compatibility: 32,
  nodefaults: 64,
  conformance: 67,
} as const;

export const ARM_SCHEMA: AttributeSchema = {
  vendor: "aeabi",
  kindOf: (tag) => {
    if (tag === Tag.compatibility) return "flagged-string";
    return tag === Tag.CPU_raw_name || tag === Tag.CPU_name || (tag > Tag.compatibility && tag % 2 === 1)
      ? "string"
      : "number";
  },
};

/** Merges two different values of a tag, or returns undefined if they cannot go together. */
type Combine = (a: number, b: number) => number | undefined;

/** The value that comes later in `order` wins. If either is not listed there, the larger wins. */
const ranked =
  (...order: number[]): Combine =>
  (a, b) =>
    order.includes(a) && order.includes(b) ? order[Math.max(order.indexOf(a), order.indexOf(b))] : Math.max(a, b);

/** The values must be equal, except that one of `neutral` gives way to any other. The first gives way most readily. */
const equalUnless =
  (...neutral: number[]): Combine =>
  (a, b) => {
    const weaker = neutral.find((value) => value === a || value === b);
    return weaker === undefined ? undefined : weaker === a ? b : a;
  };

/** Values of `Tag_CPU_arch`. */
const Arch = {
  V4T: 2,
  V6KZ: 7,
  V6T2: 8,
  V6K: 9,
  V7: 10,
  V6_M: 11,
  V6S_M: 12,
  V7E_M: 13,
  V8_A: 14,
  V8_R: 15,
  V8_M_BASE: 16,
  V8_M_MAIN: 17,
  V8_1_M_MAIN: 21,
} as const;
const V8_M: readonly number[] = [Arch.V8_M_BASE, Arch.V8_M_MAIN, Arch.V8_1_M_MAIN];

/** The oldest architecture that runs the code of both. That is not always the one with the higher number. */
function combineArchitectures(a: number, b: number): number | undefined {
  const [low, high] = [Math.min(a, b), Math.max(a, b)];
  if (V8_M.includes(high)) {
    const oldest = high === Arch.V8_M_BASE ? Arch.V6_M : Arch.V7;
    const newest = high === Arch.V8_M_BASE ? Arch.V6S_M : Arch.V7E_M;
    return V8_M.includes(low) || (low >= oldest && low <= newest) ? high : undefined;
  }
  if (V8_M.includes(low)) return undefined;
  if (high === Arch.V8_R && low === Arch.V8_A) return low;
  if ((high === Arch.V6_M || high === Arch.V6S_M) && low <= Arch.V7) {
    // The M profile has no Arm instructions, so what runs both is the oldest A-profile processor with all of its Thumb.
    return low < Arch.V4T ? undefined : combineArchitectures(low, Arch.V6K);
  }
  if (high === Arch.V6K && low === Arch.V6KZ) return low;
  return (high === Arch.V6K && low === Arch.V6T2) || (high === Arch.V6T2 && low === Arch.V6KZ) ? Arch.V7 : high;
}

/** By `Tag_FP_arch`: the version and the number of registers. */
// prettier-ignore
const FP_UNITS = [[0, 0], [1, 16], [2, 16], [3, 32], [3, 16], [4, 32], [4, 16], [8, 32], [8, 16]];

/** The unit that has both the higher version and the larger number of registers. */
function combineFpUnits(a: number, b: number): number {
  if (Math.max(a, b) >= FP_UNITS.length) return Math.max(a, b);
  return FP_UNITS.findIndex((unit) => unit.every((value, i) => value === Math.max(FP_UNITS[a][i], FP_UNITS[b][i])));
}

const CLASSIC_PROFILE = "S".charCodeAt(0);
const MICROCONTROLLER_PROFILE = "M".charCodeAt(0);
const combineProfiles: Combine = (a, b) =>
  [a, b].includes(MICROCONTROLLER_PROFILE) ? equalUnless(0)(a, b) : equalUnless(0, CLASSIC_PROFILE)(a, b);

const first: Combine = (a) => a;
const noneIfDifferent: Combine = () => 0;
// Values by which code says that it fits whatever the rest of the program chooses.
const R9_UNUSED = 3;
const WCHAR_UNUSED = 0;
const ENUMS_UNUSED = 0;
const ENUMS_WIDE_AT_INTERFACES = 3;
const VFP_ARGS_COMPATIBLE = 3;

/** By tag: its name in the ABI, and how two values of it merge. */
const RULES = new Map<number, readonly [name: string, combine: Combine]>([
  [6, ["CPU_arch", combineArchitectures]],
  [7, ["CPU_arch_profile", combineProfiles]],
  [8, ["ARM_ISA_use", Math.max]],
  [9, ["THUMB_ISA_use", Math.max]],
  [10, ["FP_arch", combineFpUnits]],
  [11, ["WMMX_arch", Math.max]],
  [12, ["Advanced_SIMD_arch", Math.max]],
  [13, ["PCS_config", noneIfDifferent]],
  [14, ["ABI_PCS_R9_use", equalUnless(R9_UNUSED)]],
  [15, ["ABI_PCS_RW_data", Math.min]],
  [16, ["ABI_PCS_RO_data", Math.min]],
  [17, ["ABI_PCS_GOT_use", ranked(0, 2, 1)]],
  [18, ["ABI_PCS_wchar_t", equalUnless(WCHAR_UNUSED)]],
  [19, ["ABI_FP_rounding", Math.max]],
  [20, ["ABI_FP_denormal", ranked(0, 2, 1)]],
  [21, ["ABI_FP_exceptions", Math.max]],
  [22, ["ABI_FP_user_exceptions", Math.max]],
  [23, ["ABI_FP_number_model", Math.max]],
  [24, ["ABI_align_needed", ranked(0, 2, 1)]],
  [25, ["ABI_align_preserved", Math.min]],
  [26, ["ABI_enum_size", equalUnless(ENUMS_UNUSED, ENUMS_WIDE_AT_INTERFACES)]],
  [27, ["ABI_HardFP_use", noneIfDifferent]],
  [28, ["ABI_VFP_args", equalUnless(VFP_ARGS_COMPATIBLE)]],
  [29, ["ABI_WMMX_args", equalUnless()]],
  [30, ["ABI_optimization_goals", first]],
  [31, ["ABI_FP_optimization_goals", first]],
  [34, ["CPU_unaligned_access", Math.max]],
  [36, ["FP_HP_extension", Math.max]],
  [38, ["ABI_FP_16bit_format", equalUnless(0)]],
  [42, ["MPextension_use", Math.max]],
  [44, ["DIV_use", ranked(1, 0, 2)]],
  [46, ["DSP_extension", Math.max]],
  [48, ["MVE_arch", Math.max]],
  [50, ["PAC_extension", Math.max]],
  [52, ["BTI_extension", Math.max]],
  [66, ["T2EE_use", Math.max]],
  [68, ["Virtualization_use", (a, b) => a | b]],
  [70, ["MPextension_use_legacy", Math.max]],
  [74, ["BTI_use", Math.min]],
  [76, ["PACRET_use", Math.min]],
]);

export function mergeArmAttributes(objects: readonly MemberValue<Attributes>[]): Attributes {
  const tags = new Set(objects.flatMap(({ value }) => [...value.keys()]));
  tags.delete(Tag.nodefaults);
  // Tag_conformance must come first.
  const order = [...tags].sort((a, b) => Number(b === Tag.conformance) - Number(a === Tag.conformance) || a - b);
  const merged = new Map<number, number | string>();
  for (const tag of order) {
    const value = mergeTag(tag, objects);
    if (value !== undefined) merged.set(tag, value);
  }
  return merged;
}

function mergeTag(tag: number, objects: readonly MemberValue<Attributes>[]): number | string | undefined {
  const stated = objects
    .filter(({ value }) => constrains(tag, value))
    .map(({ place, value }) => ({ place, value: value.get(tag) ?? 0 }));
  const rule = RULES.get(tag);
  if (rule !== undefined) {
    const [name, combine] = rule;
    return combinedValue(stated as MemberValue<number>[], `Tag_${name}`, combine);
  }
  // The processor's names only describe, so they may be left out. Any other tag that has no rule, and that the ABI does
  // not let a tool ignore, must be the same in all objects.
  const mayBeDropped = tag === Tag.CPU_raw_name || tag === Tag.CPU_name || mayBeIgnored(tag);
  return mayBeDropped ? unanimousValue(stated) : agreedValue(stated, `build attribute ${tag}`);
}

/**
 * Whether an object's value of a tag counts. Code without floating point, which includes most assembly, fits any way of
 * using it.
 */
function constrains(tag: number, attributes: Attributes): boolean {
  if (tag === Tag.ABI_VFP_args) return attributes.has(tag) || Boolean(attributes.get(Tag.ABI_FP_number_model));
  if (tag === Tag.ABI_HardFP_use) return Boolean(attributes.get(Tag.FP_arch));
  return true;
}
