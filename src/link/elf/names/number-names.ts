// Numbers the symbols that --strip-names makes anonymous: object after object, and then the hidden commons.
import { ElfObject } from "../../../formats/elf/read.js";
import { addToDigest, anonymousName, anonymousNameLength, anonymousPrefix } from "../../../model/anonymous-names.js";
import type { Resolution } from "../../../model/resolution.js";
import type { RenamedSymbol } from "../../../model/stripping.js";
import { ANONYMOUS, type Numbering, type ObjectPlan } from "../plan.js";

export interface NumberedPlans {
  /** Each has its `numbering`, and room for its anonymous names. */
  readonly plans: readonly ObjectPlan[];
  readonly commons: Numbering;
}

export function numberNames(plans: readonly ObjectPlan[], resolution: Resolution): NumberedPlans {
  const seed = plans.reduce((digest, { newNames }) => addToDigest(digest, newNames?.digest ?? 0), 0);
  const prefix = anonymousPrefix(resolution, seed);
  let next = 0;
  const numbered = plans.map((plan) => {
    const first = next;
    let { symbolNamesSize } = plan;
    while (next < first + (plan.newNames?.anonymousCount ?? 0)) symbolNamesSize += anonymousNameLength(next++) + 1;
    return { ...plan, symbolNamesSize, numbering: { prefix, first } };
  });
  return { plans: numbered, commons: { prefix, first: next } };
}

/** `commonIds` are the names of the hidden commons, in the order of the output. */
export function listRenamed(
  { plans, commons }: NumberedPlans,
  commonIds: readonly number[],
  { objects, names, columns }: Resolution,
): RenamedSymbol[] {
  const renamed: RenamedSymbol[] = [];
  const add = (name: string, position: number): void => {
    renamed.push({
      name,
      newName: anonymousName(commons.prefix, renamed.length),
      member: objects[position].member.place,
    });
  };
  plans.forEach(({ newNames }, position) => {
    const { bytes, place } = objects[position].member;
    const { symbols } = new ElfObject(bytes, place);
    newNames?.symbols.forEach((name, symbol) => {
      if (name === ANONYMOUS) add(symbols.name(symbol), position);
    });
  });
  for (const id of commonIds) add(names.text(id), columns.definer[id]);
  return renamed;
}
