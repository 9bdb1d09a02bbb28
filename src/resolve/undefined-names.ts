import { bytesOf } from "../formats/bytes.js";
import { IMPORT_POINTER } from "../formats/coff/constants.js";
import { listNames } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import { Binding, REFERENCE_FLAGS, SymbolFlag } from "../model/global-symbols.js";
import { isLinkerMade } from "../model/linker-made-names.js";
import type { LoadedMember, Target } from "../model/member.js";
import { rulesFor } from "../model/object-formats.js";
import { NO_DEFINER } from "../model/resolution.js";
import { formsOfSymbol } from "../patterns/c-prefix.js";
import type { NamePattern } from "../patterns/rust-regex.js";
import { buildCatalog } from "./catalog.js";

export interface MissingSymbol {
  readonly name: string;
  /** The first member that needs it, as `LIB@OBJ`. */
  readonly neededBy: string;
  /** Every reference is weak, so a program links without it. */
  readonly weak: boolean;
  /** WebAssembly: the linker defines it, or its declaration names an import from the host. */
  readonly supplied?: true;
}

/** The names that these members refer to and none of them defines. */
export function findUndefined(members: readonly LoadedMember[]): MissingSymbol[] {
  const { candidates, names, firstDefiner } = buildCatalog(members);
  const found = new Map<number, MissingSymbol>();
  const supplied = new Set<number>();
  // A Windows linker makes the pointer `__imp_X` itself if X is no import.
  const pointer = bytesOf(IMPORT_POINTER);
  const pointsToDefinition = (id: number): boolean =>
    names.startsWith(id, pointer) &&
    (firstDefiner[names.find(names.bytes(id), pointer.length, names.length(id) - pointer.length)] ?? NO_DEFINER) !==
      NO_DEFINER;
  for (const { member, nameIds } of candidates) {
    const { globals } = member;
    for (let i = 0; i < globals.count; i++) {
      const id = nameIds[i];
      if (firstDefiner[id] !== NO_DEFINER || globals.binding(i) !== Binding.Undefined) continue;
      if (!(globals.flags(i) & REFERENCE_FLAGS) || (member.summary.format === "coff" && pointsToDefinition(id)))
        continue;
      if (globals.flags(i) & SymbolFlag.Supplied) supplied.add(id);
      const weak = !(globals.flags(i) & SymbolFlag.StrongReference);
      const known = found.get(id);
      if (known === undefined || (known.weak && !weak))
        found.set(id, { name: names.text(id), neededBy: member.place, weak });
    }
  }
  return [...found].map(([id, symbol]) => (supplied.has(id) ? { ...symbol, supplied: true } : symbol));
}

/** `--no-undefined`. If there is an SDK, `missingFromSystem` tells which of some names it lacks. */
export function requireDefined(
  symbols: readonly MissingSymbol[],
  allowed: readonly NamePattern[],
  target: Target,
  missingFromSystem?: (names: readonly string[], target: Target) => ReadonlySet<string>,
): void {
  const { namePrefix } = rulesFor(target);
  const isAllowed = (name: string): boolean =>
    formsOfSymbol(name, namePrefix).some((form) => allowed.some((pattern) => pattern.test(form)));
  const needed = symbols.filter(
    ({ name, weak, supplied }) => !weak && !supplied && !isLinkerMade(name) && !isAllowed(name),
  );
  const missing = missingFromSystem?.(
    needed.map(({ name }) => name),
    target,
  );
  const [first, ...others] = needed.filter(({ name }) => missing?.has(name) ?? true);
  if (first === undefined) return;
  const more = listNames(others.map(({ name, neededBy }) => `${name} for ${neededBy}`));
  throw new ArweldError("undefined-symbol", {
    place: first.neededBy,
    reason: `it needs "${first.name}", which ${missing ? "neither an input nor the SDK" : "no input"} defines${more && ` (also missing: ${more})`}`,
    remedy: "Add the library that has it or, if the app or the system supplies it, name it with --allow-undefined.",
  });
}
