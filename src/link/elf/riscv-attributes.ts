// Combines build attributes as the RISC-V psABI defines them. An object that lacks a tag fits any value of it.
import { type Attributes, type AttributeSchema, mayBeIgnored } from "../../formats/elf/attributes.js";
import { unsupported } from "../../messages/errors.js";
import { agreedValue, combinedValue, unanimousValue, type MemberValue } from "./agreement.js";

const Tag = { stack_align: 4, arch: 5, unaligned_access: 6, atomic_abi: 14, x3_reg_usage: 16 } as const;
/** The major, minor and revision numbers of the privileged specification. */
const PRIV_SPEC_TAGS = [8, 10, 12];
/** The atomics mapping that goes with both of the others, A6C and A7. */
const ATOMIC_A6S = 2;
/** The order in which an ISA string must list the single-letter extensions. */
const CANONICAL_ORDER = "iemafdqlcbkjtpvnh";
/** Where each class of longer names starts. The gaps leave room to add a letter's rank. */
const CLASS_RANK = { z: 100, s: 200, x: 300 } as const;

export const RISCV_SCHEMA: AttributeSchema = {
  vendor: "riscv",
  kindOf: (tag) => (tag % 2 === 1 ? "string" : "number"),
};

export function mergeRiscvAttributes(objects: readonly MemberValue<Attributes>[]): Attributes {
  const tags = [...new Set(objects.flatMap(({ value }) => [...value.keys()]))].sort((a, b) => a - b);
  const statedFor = (tag: number): MemberValue<number | string>[] =>
    objects.flatMap(({ place, value }) => (value.get(tag) ? [{ place, value: value.get(tag) ?? 0 }] : []));
  // The three numbers make one version, so if the objects differ in any of them, all three are left out.
  const privSpecsAgree = PRIV_SPEC_TAGS.every(
    (tag) => statedFor(tag).length === 0 || unanimousValue(statedFor(tag)) !== undefined,
  );
  const merged = new Map<number, number | string>();
  for (const tag of tags) {
    const value = PRIV_SPEC_TAGS.includes(tag) && !privSpecsAgree ? undefined : mergeTag(tag, statedFor(tag));
    if (value !== undefined) merged.set(tag, value);
  }
  return merged;
}

function mergeTag(tag: number, stated: readonly MemberValue<number | string>[]): number | string | undefined {
  const numbers = stated as readonly MemberValue<number>[];
  switch (tag) {
    case Tag.arch:
      return unanimousValue(stated) ?? mergeArchitectures(stated as readonly MemberValue<string>[]);
    case Tag.stack_align:
      return agreedValue(stated, "Tag_RISCV_stack_align");
    case Tag.x3_reg_usage:
      return agreedValue(stated, "Tag_RISCV_x3_reg_usage");
    case Tag.unaligned_access:
      return combinedValue(numbers, "Tag_RISCV_unaligned_access", Math.max);
    case Tag.atomic_abi:
      return combinedValue(numbers, "Tag_RISCV_atomic_abi", (a, b) =>
        a === ATOMIC_A6S ? b : b === ATOMIC_A6S ? a : undefined,
      );
    default:
      return mayBeIgnored(tag) ? unanimousValue(stated) : agreedValue(stated, `build attribute ${tag}`);
  }
}

/** Every extension that any object uses, at its highest version: `rv64i2p1_m2p0_zicsr2p0`. */
function mergeArchitectures(stated: readonly MemberValue<string>[]): string | undefined {
  const base = agreedValue(
    stated.map(({ place, value }) => ({ place, value: value.slice(0, "rv64i".length) })),
    "base architecture",
  );
  const versions = new Map<string, [major: number, minor: number]>();
  for (const { place, value } of new Map(stated.map((entry) => [entry.value, entry])).values()) {
    for (const extension of value.slice("rv64".length).split("_")) {
      const [, name, major, minor] = /^([a-z][a-z0-9]*?)(\d+)p(\d+)$/.exec(extension) ?? [];
      if (name === undefined) throw unsupported(place, `Tag_RISCV_arch "${value}", which is not in its normal form`);
      const [knownMajor, knownMinor] = versions.get(name) ?? [-1, 0];
      if ((Number(major) - knownMajor || Number(minor) - knownMinor) > 0)
        versions.set(name, [Number(major), Number(minor)]);
    }
  }
  const extensions = [...versions].sort(([a], [b]) => rankOf(a) - rankOf(b) || (a < b ? -1 : 1));
  return base && base.slice(0, -1) + extensions.map(([name, [major, minor]]) => `${name}${major}p${minor}`).join("_");
}

/** Single letters, then Z extensions by the letter that follows the Z, then S, then X. */
function rankOf(extension: string): number {
  const letterRank = (letter: string): number =>
    CANONICAL_ORDER.includes(letter) ? CANONICAL_ORDER.indexOf(letter) : CANONICAL_ORDER.length;
  if (extension.length === 1) return letterRank(extension);
  if (extension.startsWith("z")) return CLASS_RANK.z + letterRank(extension[1]);
  return extension.startsWith("s") ? CLASS_RANK.s : CLASS_RANK.x;
}
