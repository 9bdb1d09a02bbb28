// Spells the new name of each renamed symbol, and checks that none is taken. Names are held as Latin-1 text, one
// character a byte, so that those that are no UTF-8 survive.
import { bufferOf } from "../formats/bytes.js";
import { listNames } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import { SymbolFlag } from "../model/global-symbols.js";
import type { Target } from "../model/member.js";
import { rulesFor } from "../model/object-formats.js";
import { NO_DEFINER, type Resolution, Scope } from "../model/resolution.js";
import { addPrefix } from "../patterns/manglings/add-prefix.js";
import { sharedBytes, sharedInt32s } from "../workers/shared-memory.js";
import type { RenamedNames } from "./renamed-names.js";
import type { NewNames } from "./renamer.js";

const RADIX = 36;
/** The parts of an emulated thread-local. A source that spells the new name must arrive at the same symbols. */
const EMULATED_TLS = /^__emutls_[vt][.$]/;
/** A linker's `-ObjC` loads a member for this, so even an anonymous class keeps it. */
const CLASS_SYMBOL = "_OBJC_CLASS_$_";

/** By the number of the old name. A name that stays has none. */
export type Spellings = (string | undefined)[];

export interface SpellingRules {
  readonly target: Target;
  readonly prefix: string;
  /** With --strip-names. */
  readonly anonymousPrefix: string | undefined;
}

export function spellNames(
  resolution: Resolution,
  { isRenamed, principals }: RenamedNames,
  rules: SpellingRules,
): Spellings {
  const { names } = resolution;
  const spell = spellerFor(rules);
  const spellings: Spellings = new Array<undefined>(names.count);
  for (let id = 0; id < names.count; id++) if (isRenamed[id]) spellings[id] = spell(names.latin1(id), id);
  joinDefaultVersions(resolution, spellings);
  for (const [id, principal] of principals) {
    spellings[id] = names.latin1(id).slice(0, -names.length(principal)) + spellings[principal];
  }
  return spellings;
}

function spellerFor({ target, prefix, anonymousPrefix }: SpellingRules): (symbol: string, id: number) => string {
  const { namePrefix } = rulesFor(target);
  if (anonymousPrefix !== undefined) {
    const lead = (symbol: string): string => (symbol.startsWith(CLASS_SYMBOL) ? CLASS_SYMBOL : namePrefix);
    return (symbol, id) => lead(symbol) + prefix + anonymousPrefix + id.toString(RADIX);
  }
  const prefixed = (name: string): string => {
    const lead = EMULATED_TLS.exec(name)?.[0] ?? "";
    return lead + addPrefix(name.slice(lead.length), prefix);
  };
  if (target.format === "elf") {
    // A version would make the customer's shared library declare it, though the symbol is not exported.
    return (symbol) => (symbol.includes("@") ? prefixed(symbol).replace(/@+/, ".") : prefixed(symbol));
  }
  if (target.format === "macho") {
    // Even a name that had no underscore gets one: a prefix that starts with "l" would make a linker's label of it.
    return (symbol) => `_${prefixed(symbol.replace(/^_/, ""))}`;
  }
  return (symbol) => {
    // On x86, `__fastcall` puts an "@" where other conventions put the underscore.
    const lead = namePrefix !== "" && /^[_@]/.test(symbol) ? symbol[0] : "";
    return lead + prefixed(symbol.slice(lead.length));
  };
}

/** `foo@@V2` also answers to `foo` and `foo@V2`. Without its version it has one name, so all three get that one. */
function joinDefaultVersions(
  { columns: { flags, definer, definition }, objects }: Resolution,
  spellings: Spellings,
): void {
  const aliases = new Map<number, number[]>();
  for (let id = 0; id < spellings.length; id++) {
    if (!(flags[id] & SymbolFlag.VersionAlias) || spellings[id] === undefined || definer[id] === NO_DEFINER) continue;
    const { member, nameIds } = objects[definer[id]];
    let record = definition[id];
    while (member.globals.flags(record) & SymbolFlag.VersionAlias) record--;
    aliases.set(nameIds[record], [...(aliases.get(nameIds[record]) ?? []), id]);
  }
  for (const [versioned, ids] of aliases) {
    const [shortest] = ids.flatMap((id) => spellings[id] ?? []).sort((a, b) => a.length - b.length);
    for (const id of [versioned, ...ids]) spellings[id] = shortest;
  }
}

/** A new name must differ from every other, and from each name that stays, be it kept or imported. */
export function requireDistinct({ names, columns, objects }: Resolution, spellings: Spellings, prefix: string): void {
  const owners = new Map<string, number>();
  const collisions: [renamed: number, other: number][] = [];
  const isOneSymbol = (a: number, b: number): boolean => names.text(a).split("@")[0] === names.text(b).split("@")[0];
  spellings.forEach((spelling, id) => {
    if (spelling === undefined) return;
    const other = owners.get(spelling);
    if (other === undefined) owners.set(spelling, id);
    else if (!isOneSymbol(id, other)) collisions.push([id, other]);
  });
  for (let id = 0; id < names.count; id++) {
    if (spellings[id] !== undefined || columns.scope[id] === Scope.Absent) continue;
    const renamed = owners.get(names.latin1(id));
    if (renamed !== undefined) collisions.push([renamed, id]);
  }
  if (collisions.length === 0) return;

  const [[renamed, other], ...rest] = collisions;
  const placeOf = (id: number): string | undefined =>
    (objects[columns.definer[id]] ?? objects.find(({ nameIds }) => nameIds.includes(id)))?.member.place;
  const taken =
    spellings[other] === undefined
      ? `which ${placeOf(other)} already ${columns.definer[other] === NO_DEFINER ? "imports" : "defines"}`
      : `as would "${names.text(other)}"`;
  const more = rest.length === 0 ? "" : ` (also colliding: ${listNames(rest.map(([id]) => names.text(id)))})`;
  throw new ArweldError("name-collision", {
    place: placeOf(renamed),
    reason: `with the prefix ${prefix}, "${names.text(renamed)}" would become "${asText(spellings[renamed] ?? "")}", ${taken}${more}`,
    remedy:
      spellings[other] === undefined
        ? "Choose a --prefix that none of the library's names starts with."
        : "Keep one of the two, or give them anonymous names with --strip-names.",
  });
}

/** A spelling as users read it. */
export function asText(spelling: string): string {
  return /[\x80-\xff]/.test(spelling) ? Buffer.from(spelling, "latin1").toString() : spelling;
}

export function shareNames(spellings: Spellings): NewNames {
  const starts = sharedInt32s(spellings.length + 1);
  for (let id = 0; id < spellings.length; id++) starts[id + 1] = starts[id] + (spellings[id]?.length ?? -1) + 1;
  const text = sharedBytes(starts[spellings.length]);
  const buffer = bufferOf(text);
  spellings.forEach((spelling, id) => spelling === undefined || buffer.write(spelling, starts[id], "latin1"));
  return { text, starts };
}
