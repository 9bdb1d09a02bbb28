// Restates a resolution for renamed objects, so that a prelink can link them. To resolve them afresh would judge the new
// names by patterns that were written for the old.
import { Binding, SymbolFlag } from "../model/global-symbols.js";
import type { LoadedMember } from "../model/member.js";
import { hashName, NameTable } from "../model/name-table.js";
import { type Resolution, Scope } from "../model/resolution.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";
import type { Spellings } from "./new-names.js";

/** `members` is by position, and has the old member where nothing changed. */
export function carryOver(old: Resolution, spellings: Spellings, members: readonly LoadedMember[]): Resolution {
  const names = new NameTable(old.names.count);
  // Names get new numbers, since the versions of an ELF symbol may now be one name, and an unused name may be a new one.
  const newIds = Int32Array.from({ length: old.names.count }, (_, id) => {
    if (spellings[id] === undefined) return names.adopt(old.names, id);
    const name = new Uint8Array(Buffer.from(spellings[id], "latin1"));
    return names.intern(name, 0, name.length, hashName(name, 0, name.length));
  });
  const oldIds = new Int32Array(names.count).fill(-1);
  newIds.forEach((newId, id) => {
    const known = oldIds[newId];
    const isBetter = known < 0 || (spellings[known] === undefined && old.columns.scope[known] === Scope.Absent);
    if (isBetter || (spellings[id] !== undefined && old.columns.flags[known] & SymbolFlag.VersionAlias))
      oldIds[newId] = id;
  });
  const moved = <T extends Uint8Array | Int32Array>(column: T, target: T): T => {
    oldIds.forEach((id, newId) => (target[newId] = column[id]));
    return target;
  };
  const { count } = names;
  const columns = {
    scope: moved(old.columns.scope, sharedBytes(count)),
    binding: moved(old.columns.binding, sharedBytes(count)),
    flags: moved(old.columns.flags, sharedInt32s(count)),
    definer: moved(old.columns.definer, sharedInt32s(count)),
    definition: moved(old.columns.definition, sharedInt32s(count)),
    groupOwner: moved(old.columns.groupOwner, sharedInt32s(count)),
  };

  const allIds = sharedInt32s(members.reduce((total, { globals }) => total + globals.count, 0));
  let used = 0;
  const objects = members.map((member, position) => {
    const { globals } = member;
    const nameIds = allIds.subarray(used, (used += globals.count));
    const isNew = member !== old.objects[position].member;
    for (let i = 0; i < globals.count; i++) {
      const id = isNew
        ? names.find(globals.strings, globals.nameStart(i), globals.nameLength(i))
        : newIds[old.objects[position].nameIds[i]];
      if (id < 0) throw new Error(`renaming gave ${member.place} a global symbol that it did not have`);
      nameIds[i] = id;
      // Renaming hides the references to the bounds of a private set.
      if (isNew && columns.scope[id] === Scope.Imported)
        columns.flags[id] |= globals.flags(i) & SymbolFlag.HiddenVisibility;
      // Its symbols may be in another order now.
      if (isNew && columns.definer[id] === position && globals.binding(i) !== Binding.Undefined)
        columns.definition[id] = i;
    }
    return { member, nameIds };
  });
  return { objects, names, columns };
}
