// Symbol resolution among the selected members: strong beats weak and common, and the command line breaks ties.
import { listNames } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import { Binding, NO_GROUP, REFERENCE_FLAGS, SymbolFlag } from "../model/global-symbols.js";
import type { NameTable } from "../model/name-table.js";
import type { LinkerRules } from "../model/object-formats.js";
import { type NameColumns, NO_DEFINER, type ResolvedObject, Scope } from "../model/resolution.js";
import { threadLocalMismatch } from "../model/thread-local-mismatch.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";
import type { NameVerdicts } from "./hiding.js";
import { Sharing } from "./sharing.js";

/** Set on a name if any definition or reference has it. */
const FROM_ANY = REFERENCE_FLAGS | SymbolFlag.Personality | SymbolFlag.NoDeadStrip;
/** Unless the strictest visibility wins, these are set only if every definition as strong as the winner has them. */
const VISIBILITY = SymbolFlag.HiddenVisibility | SymbolFlag.ProtectedVisibility | SymbolFlag.AutoHide;

export interface WinnerOptions {
  readonly rules: LinkerRules;
  readonly allowMultipleDefinition: boolean;
  readonly localizeHidden: boolean;
}

/** Picks one definition for each name. `visitOrder` lists the objects' positions in command-line order, for ties. */
export function chooseWinners(
  objects: readonly ResolvedObject[],
  visitOrder: readonly number[],
  names: NameTable,
  verdicts: NameVerdicts,
  options: WinnerOptions,
): NameColumns {
  const resolver = new SymbolResolver(objects, names, verdicts, options);
  objects.forEach((_, position) => resolver.claimInitializingGroups(position));
  for (const position of visitOrder) resolver.addObject(position);
  return resolver.finish();
}

/** Fills the columns one object at a time, as a linker fills its symbol table. */
class SymbolResolver {
  private readonly columns: NameColumns;
  /** By `Binding`: the higher wins. */
  private readonly strength: number[] = [];
  private readonly fromAny: number;
  /** Each duplicated name, with the position of its second definer. */
  private readonly duplicates = new Map<number, number>();

  constructor(
    private readonly objects: readonly ResolvedObject[],
    private readonly names: NameTable,
    private readonly verdicts: NameVerdicts,
    private readonly options: WinnerOptions,
  ) {
    const { Undefined, Common, Weak, Strong } = Binding;
    const weakestFirst = options.rules.weakBeatsCommon
      ? [Undefined, Common, Weak, Strong]
      : [Undefined, Weak, Common, Strong];
    weakestFirst.forEach((binding, strength) => (this.strength[binding] = strength));
    this.fromAny = FROM_ANY | (options.rules.strictestVisibilityWins ? VISIBILITY : 0);
    this.columns = {
      scope: sharedBytes(names.count),
      binding: sharedBytes(names.count),
      flags: sharedInt32s(names.count),
      definer: sharedInt32s(names.count).fill(NO_DEFINER),
      definition: sharedInt32s(names.count),
      groupOwner: sharedInt32s(names.count).fill(NO_DEFINER),
    };
  }

  /** Every object with a copy counts on its initializer having run, so the copy that runs first must be the one that stays. */
  claimInitializingGroups(position: number): void {
    const { member, nameIds } = this.objects[position];
    const { globals, summary } = member;
    if (!summary.hasInitializers) return;
    for (let i = 0; i < globals.count; i++) {
      if (globals.flags(i) & SymbolFlag.GroupInitializes) this.claimGroup(nameIds[i], position);
    }
  }

  addObject(position: number): void {
    const { member, nameIds } = this.objects[position];
    const { globals } = member;
    const { scope, flags } = this.columns;
    for (let i = 0; i < globals.count; i++) {
      const id = nameIds[i];
      const binding = globals.binding(i);
      flags[id] |= globals.flags(i) & this.fromAny;
      if (globals.flags(i) & REFERENCE_FLAGS) scope[id] = Scope.Imported;
      if (globals.flags(i) & SymbolFlag.GroupKey) this.claimGroup(id, position);
      if (binding === Binding.Undefined) continue;
      // What a discarded group defines does not count, not even as a duplicate.
      if (globals.group(i) !== NO_GROUP && !this.claimGroup(nameIds[globals.group(i)], position)) continue;
      const weakened = binding === Binding.Strong && (this.verdicts.sharing[id] & Sharing.Interchangeable) !== 0;
      this.define(id, position, i, weakened ? Binding.Weak : binding);
    }
  }

  finish(): NameColumns {
    if (this.duplicates.size > 0) throw this.duplicateError();
    const { scope, flags, definer } = this.columns;
    const { kept, sharing } = this.verdicts;
    for (let id = 0; id < this.names.count; id++) {
      if (definer[id] === NO_DEFINER) continue;
      const hidden = (flags[id] & SymbolFlag.HiddenVisibility) !== 0;
      if (kept[id] && !(this.options.localizeHidden && hidden)) scope[id] = Scope.Kept;
      else if (!(sharing[id] & Sharing.Global) || (hidden && sharing[id] & Sharing.UnlessHidden))
        scope[id] = Scope.Hidden;
      else this.share(id);
    }
    return this.columns;
  }

  private share(id: number): void {
    const { scope, binding, flags } = this.columns;
    const sharing = this.verdicts.sharing[id];
    scope[id] = Scope.Shared;
    if (sharing & Sharing.Yields && binding[id] === Binding.Strong) binding[id] = Binding.Weak;
    // Code may reach a hidden symbol directly, which a shared library allows only if nothing can take its place.
    if (
      sharing & Sharing.Exported &&
      this.options.rules.hasProtectedVisibility &&
      flags[id] & SymbolFlag.HiddenVisibility
    ) {
      flags[id] = (flags[id] & ~SymbolFlag.HiddenVisibility) | SymbolFlag.ProtectedVisibility;
    }
  }

  /** Returns whether this object's group of that name is the one that stays. */
  private claimGroup(id: number, position: number): boolean {
    const { groupOwner } = this.columns;
    if (groupOwner[id] === NO_DEFINER) groupOwner[id] = position;
    return groupOwner[id] === position;
  }

  private define(id: number, position: number, i: number, binding: Binding): void {
    const { columns } = this;
    const { globals } = this.objects[position].member;
    const flags = globals.flags(i);
    if (columns.definer[id] !== NO_DEFINER && (flags ^ columns.flags[id]) & SymbolFlag.ThreadLocal) {
      throw this.threadLocalError(id, position);
    }

    // Above zero, this definition replaces the one that the name has so far; at zero the two tie.
    let advantage = this.strength[binding] - this.strength[columns.binding[id]];
    // `.symver foo, foo@@V2` leaves a real `foo` beside the version that answers to `foo`. That is no duplicate.
    if (columns.definer[id] === position && (flags ^ columns.flags[id]) & SymbolFlag.VersionAlias) {
      advantage = flags & SymbolFlag.VersionAlias ? -1 : 1;
    }
    if (advantage > 0) {
      columns.binding[id] = binding;
      columns.flags[id] = (columns.flags[id] & this.fromAny) | flags;
    } else if (advantage === 0 && binding !== Binding.Strong) {
      columns.flags[id] &= flags | this.fromAny | ~VISIBILITY;
    } else if (advantage === 0 && !this.options.allowMultipleDefinition && !this.duplicates.has(id)) {
      this.duplicates.set(id, position);
    }
    if (
      advantage > 0 ||
      (advantage === 0 && binding === Binding.Common && globals.commonSize(i) > this.commonSize(id))
    ) {
      columns.definer[id] = position;
      columns.definition[id] = i;
    }
  }

  private commonSize(id: number): number {
    return this.objects[this.columns.definer[id]].member.globals.commonSize(this.columns.definition[id]);
  }

  private winnerPlace(id: number): string {
    return this.objects[this.columns.definer[id]].member.place;
  }

  private duplicateError(): ArweldError {
    const [[id, position], ...rest] = this.duplicates;
    const others = rest.map(([other]) => this.names.text(other));
    return new ArweldError("duplicate-symbol", {
      place: this.objects[position].member.place,
      reason:
        `"${this.names.text(id)}" is already defined in ${this.winnerPlace(id)}, and neither definition is weak` +
        (others.length > 0 ? ` (also defined twice: ${listNames(others)})` : ""),
      remedy: "Leave one out with --exclude, or let the first win with --allow-multiple-definition.",
    });
  }

  private threadLocalError(id: number, position: number): ArweldError {
    const places = [this.winnerPlace(id), this.objects[position].member.place];
    if (!(this.columns.flags[id] & SymbolFlag.ThreadLocal)) places.reverse();
    return threadLocalMismatch(this.names.text(id), places[0], places[1]);
  }
}
