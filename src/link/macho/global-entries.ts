import * as C from "../../formats/macho/constants.js";
import { commonDesc } from "../../formats/macho/symbol-table.js";
import { Binding, SymbolFlag } from "../../model/global-symbols.js";
import { type NameColumns, type Resolution, Scope, staysGlobal } from "../../model/resolution.js";
import { type CommonSymbol, Pending } from "./plan.js";
import type { PrivateNames } from "./private-names.js";

/** Where a symbol is, in `nlist` terms. `desc` may hold `Pending` bits. */
export interface Definition {
  readonly sectionNumber: number;
  readonly value: number | bigint;
  readonly desc: number;
}

/** A symbol that is external in the output. */
export interface GlobalEntry extends Definition {
  readonly nameId: number;
  readonly name: Uint8Array;
  readonly type: number;
  /** For `N_INDR`: the name that it stands for, whose string offset becomes the value. */
  readonly aliased?: number;
}

export interface GlobalsInput {
  readonly resolution: Resolution;
  readonly aliases: ReadonlyMap<number, number>;
  readonly commons: ReadonlyMap<number, CommonSymbol>;
  readonly privateNames: PrivateNames;
  /** Undefined for a name that no section and no absolute symbol defines. */
  readonly definitionOf: (nameId: number) => Definition | undefined;
}

const REFERENCED = SymbolFlag.StrongReference | SymbolFlag.WeakReference;

/** The defined externals and the undefined or common symbols, each sorted by name. */
export function listGlobals(input: GlobalsInput): { defined: GlobalEntry[]; undefined: GlobalEntry[] } {
  const { names, columns } = input.resolution;
  const entries: GlobalEntry[] = [];
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] === Scope.Imported) {
      const desc = columns.flags[id] & SymbolFlag.StrongReference ? 0 : C.N_WEAK_REF;
      entries.push({ nameId: id, name: names.bytes(id), type: C.N_UNDF | C.N_EXT, sectionNumber: 0, value: 0, desc });
    } else if (staysGlobal(columns.scope[id])) {
      entries.push(exported(id, input));
    } else if (columns.flags[id] & SymbolFlag.Absolute) {
      // ld64 finds an absolute symbol by name only, so a used one stays external, under a name that nothing else has.
      const definition = input.definitionOf(id);
      if (!definition || !(definition.desc & Pending.RelocationTarget || columns.flags[id] & REFERENCED)) continue;
      entries.push({ ...definition, nameId: id, name: input.privateNames.of(id), type: C.N_ABS | C.N_EXT | C.N_PEXT });
    }
  }
  entries.sort((a, b) => Buffer.compare(a.name, b.name));
  const isUndefined = ({ type }: GlobalEntry): boolean => (type & C.N_TYPE) === C.N_UNDF;
  return { defined: entries.filter((entry) => !isUndefined(entry)), undefined: entries.filter(isUndefined) };
}

/**
 * Whether a name that stays global gets `N_PEXT`. A personality routine that is no part of the API does: it is global
 * only so that it can be merged with its other copies in the same image.
 */
export function isPrivateExtern({ flags, scope }: NameColumns, id: number): boolean {
  if (flags[id] & SymbolFlag.HiddenVisibility) return true;
  return scope[id] === Scope.Shared && (flags[id] & SymbolFlag.Personality) !== 0;
}

function exported(id: number, { resolution, aliases, commons, definitionOf }: GlobalsInput): GlobalEntry {
  const { names, columns } = resolution;
  const flags = columns.flags[id];
  const isPrivate = isPrivateExtern(columns, id);
  const external = C.N_EXT | (isPrivate ? C.N_PEXT : 0);
  const root = flags & SymbolFlag.NoDeadStrip ? C.N_NO_DEAD_STRIP : 0;
  const entry = (
    type: number,
    sectionNumber: number,
    value: number | bigint,
    desc: number,
    aliased?: number,
  ): GlobalEntry => ({ nameId: id, name: names.bytes(id), type: type | external, sectionNumber, value, desc, aliased });

  const common = commons.get(id);
  if (common !== undefined) return entry(C.N_UNDF, 0, common.size, commonDesc(common.alignmentLog2) | root);
  const aliased = aliases.get(id);
  const definition = definitionOf(aliased ?? id);
  if (definition === undefined) return entry(C.N_INDR, 0, 0, 0, aliased);
  if (definition.sectionNumber === 0) return entry(C.N_ABS, 0, definition.value, definition.desc);

  const autoHide = flags & SymbolFlag.AutoHide && !isPrivate ? C.N_WEAK_REF : 0;
  const weak = columns.binding[id] === Binding.Weak ? C.N_WEAK_DEF | autoHide : 0;
  return entry(C.N_SECT, definition.sectionNumber, definition.value, definition.desc | weak | root);
}
