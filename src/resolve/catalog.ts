import { bytesOf } from "../formats/bytes.js";
import { Binding, REFERENCE_FLAGS, SymbolFlag } from "../model/global-symbols.js";
import type { LoadedMember } from "../model/member.js";
import { NameTable } from "../model/name-table.js";
import { NO_DEFINER, type ResolvedObject } from "../model/resolution.js";
import { sharedInt32s } from "../workers/shared-memory.js";

/** What any member, merged or not, does with a name. */
export const Seen = { Referenced: 1, Personality: 2, Visible: 4, StrongCode: 8 } as const;

/** Every name of a slice, and who could supply it. */
export interface Catalog {
  /** In command-line order. A member's index here is its rank. */
  readonly candidates: readonly ResolvedObject[];
  readonly names: NameTable;
  /** By name: the rank of its first definer, and of its first strong definer. */
  readonly firstDefiner: Int32Array;
  readonly firstStrongDefiner: Int32Array;
  readonly seen: Uint8Array;
}

/** The number of a name that some member mentions. */
export function findName({ names }: Catalog, name: string): number | undefined {
  const bytes = bytesOf(name);
  const id = names.find(bytes, 0, bytes.length);
  return id < 0 ? undefined : id;
}

export function buildCatalog(members: readonly LoadedMember[]): Catalog {
  const total = members.reduce((sum, { globals }) => sum + globals.count, 0);
  const names = new NameTable(total);
  const allIds = sharedInt32s(total);
  const firstDefiner = new Int32Array(total).fill(NO_DEFINER);
  const firstStrongDefiner = new Int32Array(total).fill(NO_DEFINER);
  const seen = new Uint8Array(total);
  let used = 0;

  const candidates = members.map((member, rank) => {
    const { globals } = member;
    const nameIds = allIds.subarray(used, (used += globals.count));
    for (let i = 0; i < globals.count; i++) {
      const id = names.intern(globals.strings, globals.nameStart(i), globals.nameLength(i), globals.hash(i));
      const binding = globals.binding(i);
      const flags = globals.flags(i);
      nameIds[i] = id;
      if (flags & SymbolFlag.Personality) seen[id] |= Seen.Personality;
      if (binding === Binding.Undefined) {
        if (flags & (REFERENCE_FLAGS | SymbolFlag.Implied)) seen[id] |= Seen.Referenced;
        continue;
      }
      if (!(flags & SymbolFlag.HiddenVisibility)) seen[id] |= Seen.Visible;
      if (firstDefiner[id] === NO_DEFINER) firstDefiner[id] = rank;
      if (binding === Binding.Strong && firstStrongDefiner[id] === NO_DEFINER) {
        firstStrongDefiner[id] = rank;
        if (flags & SymbolFlag.Code) seen[id] |= Seen.StrongCode;
      }
    }
    return { member, nameIds };
  });
  return { candidates, names, firstDefiner, firstStrongDefiner, seen };
}
