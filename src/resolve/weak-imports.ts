// Imports that are weak for one member and strong for another. One object has one symbol for both, and it is strong, so
// an app that would have loaded only the first member now fails to link or to start where the name is missing.
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import { Binding, REFERENCE_FLAGS, SymbolFlag } from "../model/global-symbols.js";
import { isLinkerMade } from "../model/linker-made-names.js";
import type { LinkerRules } from "../model/object-formats.js";
import { NO_DEFINER, type Resolution, Scope } from "../model/resolution.js";

/** Compilers and their runtimes refer to these weakly to save loading them, and never because a system lacks them. */
const ALWAYS_THERE = new RegExp(
  "^_*(?:cxa_|Unwind_|gxx_personality_|gcc_personality_|swift_FORCE_LOAD_|Z(?:n[wa]|d[la]|TH)|" +
    "pthread_(?:once|create|join|detach|cancel|self|equal|key_|[gs]etspecific|mutex(?:attr)?_(?!clock)|cond_(?!clock)|rwlock_(?!clock))|sched_yield$)",
);

export function describeStrengthened(resolution: Resolution, rules: LinkerRules): Diagnostic[] {
  const { objects, names, columns } = resolution;
  const mixed = new Map<number, { weak: number[]; strong: number[] }>();
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] !== Scope.Imported || (columns.flags[id] & REFERENCE_FLAGS) !== REFERENCE_FLAGS) continue;
    if (!isLinkerMade(names.text(id)) && !ALWAYS_THERE.test(names.text(id))) mixed.set(id, { weak: [], strong: [] });
  }
  if (mixed.size === 0) return [];

  const pulling = rules.weakReferencesPull ? REFERENCE_FLAGS : SymbolFlag.StrongReference;
  const neededBy = objects.map(() => new Set<number>());
  const definesKept = new Set<number>();
  objects.forEach(({ member: { globals }, nameIds }, position) => {
    for (let i = 0; i < globals.count; i++) {
      const id = nameIds[i];
      const flags = globals.flags(i);
      const definer = columns.definer[id];
      if (definer === position && columns.scope[id] === Scope.Kept) definesKept.add(position);
      if (globals.binding(i) !== Binding.Undefined || !(flags & REFERENCE_FLAGS)) continue;
      if (definer === NO_DEFINER)
        mixed.get(id)?.[flags & SymbolFlag.StrongReference ? "strong" : "weak"].push(position);
      else if (flags & pulling) neededBy[definer].add(position);
    }
  });

  const entries = [...mixed].flatMap(([id, { weak, strong }]) => {
    // Nothing changes if every way to a weak reference led to a strong one too.
    const doomed = withDependents(strong, neededBy);
    const isSpared = (position: number): boolean =>
      !doomed.has(position) && (definesKept.has(position) || neededBy[position].size === 0);
    const spared = weak.find(
      (position) => !doomed.has(position) && [...withDependents([position], neededBy)].some(isSpared),
    );
    if (spared === undefined) return [];
    return `${names.text(id)} (weak in ${objects[spared].member.place}, strong in ${objects[strong[0]].member.place})`;
  });
  if (entries.length === 0) return [];
  const opening = "these imports become strong for the whole library, so every app needs them to link and to start";
  const remedy =
    "If a system may lack one, declare it weak in every member, or leave the strong one out with --exclude.";
  return [note("weak-import-made-strong", { ...listing(opening, entries.sort()), remedy })];
}

/** These members, and all that would load one of them. */
function withDependents(positions: readonly number[], neededBy: readonly ReadonlySet<number>[]): Set<number> {
  const reached = new Set(positions);
  for (const position of reached) for (const dependent of neededBy[position]) reached.add(dependent);
  return reached;
}
