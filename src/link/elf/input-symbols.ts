import { STB_LOCAL, STT_TLS } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { Binding, GlobalSymbols, NO_GROUP, NO_TABLE_INDEX, SymbolFlag } from "../../model/global-symbols.js";
import { type NameColumns, NO_DEFINER, Scope } from "../../model/resolution.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import type { ObjectInput } from "../object-input.js";
import { NO_NAME } from "./plan.js";

export const GroupState = { Lost: 1, HoldsHiddenName: 2 } as const;

/** How one object's symbols and groups fared in resolution. All arrays are by symbol. */
export class InputSymbols {
  readonly wins: Uint8Array;
  /** For a group's signature: its `GroupState` bits. */
  readonly groupStates: Uint8Array;
  threadLocalMismatch = NO_NAME;

  /** Fills in `names`, which has room for each symbol. */
  constructor(
    { symbols }: ElfObject,
    { globals: data, nameIds, position }: ObjectInput,
    { scope, definer, definition, groupOwner, flags }: NameColumns,
    readonly names: Int32Array,
  ) {
    const globals = new GlobalSymbols(data);
    this.wins = scratchBytes(symbols.count);
    this.groupStates = scratchBytes(symbols.count);
    names.fill(NO_NAME);

    for (let i = 0; i < globals.count; i++) {
      const symbol = globals.tableIndex(i);
      if (symbol === NO_TABLE_INDEX) continue;
      const id = nameIds[i];
      const hidden = scope[id] === Scope.Hidden ? GroupState.HoldsHiddenName : 0;
      if (globals.flags(i) & SymbolFlag.GroupKey) {
        this.groupStates[symbol] |= hidden | (groupOwner[id] === position ? 0 : GroupState.Lost);
      }
      if (symbols.binding(symbol) === STB_LOCAL) continue;
      names[symbol] = id;
      if (globals.group(i) !== NO_GROUP) this.groupStates[globals.tableIndex(globals.group(i))] |= hidden;
      if (globals.binding(i) !== Binding.Undefined) {
        if (definer[id] === position && definition[id] === i) this.wins[symbol] = 1;
      } else if (definer[id] !== NO_DEFINER && this.threadLocalMismatch === NO_NAME) {
        // Once the symbol is local, the app's linker can no longer notice.
        if ((symbols.type(symbol) === STT_TLS) !== ((flags[id] & SymbolFlag.ThreadLocal) !== 0))
          this.threadLocalMismatch = id;
      }
    }
  }
}
