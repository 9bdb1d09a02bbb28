// Combines build attributes as the RISC-V psABI defines them. An object that lacks a tag has no say in it.
import type { Attributes, AttributeSchema } from "../../formats/elf/attributes.js";
import { malformed } from "../../messages/errors.js";
import { agreedValue, combinedValue, unanimousValue, type Vote } from "./agreement.js";

const Tag = { stack_align: 4, arch: 5, unaligned_access: 6, atomic_abi: 14, x3_reg_usage: 16 } as const;
/** The major, minor and revision numbers of the privileged specification. */
const PRIV_SPEC_TAGS = [8, 10, 12];
/** The atomics mapping that goes with both of the others, A6C and A7. */
const ATOMIC_A6S = 2;
const CANONICAL_ORDER = "iemafdqlcbkjtpvnh";

export const RISCV_SCHEMA: AttributeSchema = {
  vendor: "riscv",
  kindOf: (tag) => (tag % 2 === 1 ? "string" : "number"),
};

export function mergeRiscvAttributes(objects: readonly Vote<Attributes>[]): Attributes {
  const tags = [...new Set(objects.flatMap(({ value }) => [...value.keys()]))].sort((a, b) => a - b);
  const votesFor = (tag: number): Vote<number | string>[] =>
    objects.flatMap(({ place, value }) => (value.get(tag) ? [{ place, value: value.get(tag) ?? 0 }] : []));
  const privSpecsAgree = PRIV_SPEC_TAGS.every(
    (tag) => votesFor(tag).length === 0 || unanimousValue(votesFor(tag)) !== undefined,
  );
  const merged = new Map<number, number | string>();
  for (const tag of tags) {
    const value = PRIV_SPEC_TAGS.includes(tag) && !privSpecsAgree ? undefined : mergeTag(tag, votesFor(tag));
    if (value !== undefined) merged.set(tag, value);
  }
  return merged;
}

function mergeTag(tag: number, votes: readonly Vote<number | string>[]): number | string | undefined {
  const numbers = votes as readonly Vote<number>[];
  switch (tag) {
    case Tag.arch:
      return mergeArchitectures(votes as readonly Vote<string>[]);
    case Tag.stack_align:
      return agreedValue(votes, "Tag_RISCV_stack_align");
    case Tag.x3_reg_usage:
      return agreedValue(votes, "Tag_RISCV_x3_reg_usage");
    case Tag.unaligned_access:
      return combinedValue(numbers, "Tag_RISCV_unaligned_access", Math.max);
    case Tag.atomic_abi:
      return combinedValue(numbers, "Tag_RISCV_atomic_abi", (a, b) =>
        a === ATOMIC_A6S ? b : b === ATOMIC_A6S ? a : undefined,
      );
    default:
      return tag % 128 >= 64 ? unanimousValue(votes) : agreedValue(votes, `build attribute ${tag}`);
  }
}

/** Every extension that any object uses, at its highest version: `rv64i2p1_m2p0_zicsr2p0`. */
function mergeArchitectures(votes: readonly Vote<string>[]): string | undefined {
  const base = agreedValue(
    votes.map(({ place, value }) => ({ place, value: value.slice(0, "rv64i".length) })),
    "base architecture",
  );
  const versions = new Map<string, [major: number, minor: number]>();
  for (const { place, value } of new Map(votes.map((vote) => [vote.value, vote])).values()) {
    for (const extension of value.slice("rv64".length).split("_")) {
      const [, name, major, minor] = /^([a-z][a-z0-9]*?)(\d+)p(\d+)$/.exec(extension) ?? [];
      if (name === undefined) throw malformed(place, `Tag_RISCV_arch, "${value}", is not in its normal form`);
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
  return extension.startsWith("z") ? 100 + letterRank(extension[1]) : extension.startsWith("s") ? 200 : 300;
}
