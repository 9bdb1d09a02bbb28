// What must happen to each symbol beside its name, so that the app's linker resolves the members as arweld has.
import { Binding, NO_GROUP, SymbolFlag } from "../model/global-symbols.js";
import { type Resolution, Scope } from "../model/resolution.js";
import { sharedBytes } from "../workers/shared-memory.js";
import type { RenamedNames } from "./renamed-names.js";
import { Change } from "./renamer.js";

/** By position, the `Change` bits of each of the member's records. */
export function planChanges({ objects, columns }: Resolution, { scope, isRenamed }: RenamedNames): Uint8Array[] {
  const all = sharedBytes(objects.reduce((count, { nameIds }) => count + nameIds.length, 0));
  let used = 0;
  return objects.map(({ member: { globals }, nameIds }, position) => {
    const changes = all.subarray(used, (used += globals.count));
    for (let i = 0; i < globals.count; i++) {
      const id = nameIds[i];
      if (isRenamed[id]) changes[i] = Change.Conceal;
      const isMadeProtected = scope[id] === Scope.Shared && columns.flags[id] & SymbolFlag.ProtectedVisibility;
      if (isMadeProtected && globals.flags(i) & SymbolFlag.HiddenVisibility) changes[i] |= Change.Export;

      if (globals.binding(i) !== Binding.Strong || globals.flags(i) & SymbolFlag.VersionAlias) continue;
      const key = globals.group(i) === NO_GROUP ? undefined : nameIds[globals.group(i)];
      // Under a new key, the group no longer gives way to the app's copy of a name that stays.
      if (key !== undefined) changes[i] |= isRenamed[key] && !isRenamed[id] ? Change.Yield : 0;
      else if (columns.binding[id] === Binding.Weak) changes[i] |= Change.Yield;
      else if (columns.definer[id] !== position) changes[i] |= Change.Lose;
    }
    return changes;
  });
}
