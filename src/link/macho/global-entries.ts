// Lists the symbols that are external in the output, with the type and flags of each: the definitions that stay global,
// the commons, and the names that the library imports.
import * as C from "../../formats/macho/constants.js";
import { commonDesc } from "../../formats/macho/symbol-table.js";
import { ArweldError } from "../../messages/errors.js";
import { Binding, SymbolFlag } from "../../model/global-symbols.js";
import { type NameColumns, NO_DEFINER, type Resolution, Scope, staysGlobal } from "../../model/resolution.js";
import { type CommonSymbol, PendingDesc } from "./plan.js";

/** A symbol's `n_sect`, `n_value` and `n_desc`. `desc` may still hold `PendingDesc` bits. */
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
  readonly runtimeTypeNames: readonly number[];
  /** Gives a hidden symbol that must stay external a name that no other library has. */
  readonly privateNameOf: (nameId: number) => Uint8Array;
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
      entries.push(imported(id, names.bytes(id), desc));
    } else if (staysGlobal(columns.scope[id])) {
      entries.push(exported(id, input));
    } else if (columns.flags[id] & SymbolFlag.Absolute) {
      // ld64 finds an absolute symbol only by its name. So a hidden one that is in use has to stay external, under a
      // name that nothing else has.
      const definition = input.definitionOf(id);
      if (!definition || !(definition.desc & PendingDesc.RelocationTarget || columns.flags[id] & REFERENCED)) continue;
      entries.push({ ...definition, nameId: id, name: input.privateNameOf(id), type: C.N_ABS | C.N_EXT | C.N_PEXT });
    }
  }
  input.runtimeTypeNames.forEach((id, i) => entries.push(imported(names.count + i, names.bytes(id), 0)));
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

function imported(nameId: number, name: Uint8Array, desc: number): GlobalEntry {
  return { nameId, name, type: C.N_UNDF | C.N_EXT, sectionNumber: C.NO_SECT, value: 0, desc };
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
  if (common !== undefined) return entry(C.N_UNDF, C.NO_SECT, common.size, commonDesc(common.alignmentLog2) | root);
  const aliased = aliases.get(id);
  const definition = definitionOf(aliased ?? id);
  if (definition === undefined) return entry(C.N_INDR, C.NO_SECT, 0, 0, aliased);
  if (definition.sectionNumber === C.NO_SECT) return entry(C.N_ABS, C.NO_SECT, definition.value, definition.desc);

  // On a weak definition, N_WEAK_REF means that the app's linker may hide it (.weak_def_can_be_hidden).
  const autoHide = flags & SymbolFlag.AutoHide && !isPrivate ? C.N_WEAK_REF : 0;
  const weak = columns.binding[id] === Binding.Weak ? C.N_WEAK_DEF | autoHide : 0;
  return entry(C.N_SECT, definition.sectionNumber, definition.value, definition.desc | weak | root);
}

/**
 * Maps each name that an `N_INDR` symbol defines to the name that it finally stands for, through any further aliases.
 */
export function resolveAliases({ objects, columns, names }: Resolution): Map<number, number> {
  const isAlias = (id: number): boolean =>
    columns.definer[id] !== NO_DEFINER && (columns.flags[id] & SymbolFlag.Alias) !== 0;
  const finalTargets = new Map<number, number>();
  for (let id = 0; id < names.count; id++) {
    if (!isAlias(id)) continue;
    const chain = new Set<number>();
    let target = id;
    while (isAlias(target)) {
      const { member, nameIds } = objects[columns.definer[target]];
      if (chain.has(target)) {
        throw new ArweldError("incompatible-inputs", {
          place: member.place,
          reason: `the alias "${names.text(target)}" leads back to itself`,
          remedy: "Give one of the names a real definition.",
        });
      }
      chain.add(target);
      // Among a member's globals, an alias is followed at once by the reference to its target.
      target = finalTargets.get(target) ?? nameIds[columns.definition[target] + 1];
    }
    for (const alias of chain) finalTargets.set(alias, target);
  }
  return finalTargets;
}
