// Looks up in the resolution what became of one object's symbols and COMDAT groups. The resolution is by name; the
// result here is by index in the object's symbol table, which is how relocations and groups refer to symbols.
import { STB_LOCAL, STT_TLS } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { Binding, GlobalSymbols, NO_GROUP, NO_TABLE_INDEX, SymbolFlag } from "../../model/global-symbols.js";
import { type NameColumns, NO_DEFINER, Scope } from "../../model/resolution.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import type { ObjectInput } from "../object-input.js";
import { NO_NAME } from "./plan.js";

export const GroupState = {
  /** Another object's copy of the group is the one that stays. */
  Lost: 1,
  /** Its signature, or a symbol that it defines, is hidden. */
  HoldsHiddenName: 2,
} as const;

/** How one object's symbols and groups fared in resolution. All arrays are by symbol. */
export class InputSymbols {
  /** 1 if the symbol is the definition that its name resolves to. */
  readonly wins: Uint8Array;
  /** For a group's signature: its `GroupState` bits. */
  readonly groupStates: Uint8Array;
  /** The first name that this object uses as thread-local when its definition is not, or the reverse. */
  threadLocalMismatch = NO_NAME;

  /** Fills in `names`, which has room for each symbol, with the id of each symbol's global name or `NO_NAME`. */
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
        // This must be checked here, because once the symbol is local the app's linker can no longer notice.
        if ((symbols.type(symbol) === STT_TLS) !== ((flags[id] & SymbolFlag.ThreadLocal) !== 0))
          this.threadLocalMismatch = id;
      }
    }
  }
}
