// Reads what resolution needs to know of a Mach-O member: its target, its global symbols, and whether it has code that
// runs or registers itself at start-up.
import { startsWith } from "../formats/bytes.js";
import { hasClassStubPrefix, parseClassStub } from "../formats/macho/class-stubs.js";
import * as C from "../formats/macho/constants.js";
import { architectureName } from "../formats/macho/cpu.js";
import { MachOFile } from "../formats/macho/file.js";
import { findPersonalities } from "../formats/macho/personalities.js";
import { platformName } from "../formats/macho/platform.js";
import { MachOObject, type Section } from "../formats/macho/read.js";
import { definesNoSymbols, holdsCode } from "../formats/macho/section.js";
import { ArweldError, malformed } from "../messages/errors.js";
import { Binding, type GlobalSymbolsBuilder, NO_TABLE_INDEX, SymbolFlag } from "../model/global-symbols.js";
import type { Summarized } from "../model/member.js";
import { findMachOSets } from "./set-sections.js";

const INITIALIZER_TYPES = new Set([C.S_MOD_INIT_FUNC_POINTERS, C.S_MOD_TERM_FUNC_POINTERS, C.S_INIT_FUNC_OFFSETS]);

/** Categories, classes and categories with `+load`, and Swift's conformances and dynamic replacements. */
const RUNTIME_LISTS = new Set([
  "__objc_catlist",
  "__objc_catlist2",
  "__objc_nlclslist",
  "__objc_nlcatlist",
  "__swift5_proto",
  "__swift5_replace",
]);

const TYPE_LISTS = new Set(["__objc_classlist", "__swift5_types", "__swift5_types2"]);

const FILE_TYPE_NAMES = new Map([
  [C.MH_EXECUTE, "an executable"],
  [C.MH_DYLIB, "a dynamic library"],
  [C.MH_BUNDLE, "a bundle"],
  [C.MH_DYLIB_STUB, "a dynamic library's stub"],
  [C.MH_DSYM, "a dSYM file"],
]);

/** Reads an object, and refuses every other kind of Mach-O file. */
export function requireMachOObject(bytes: Uint8Array, place: string): MachOObject {
  const { fileType } = new MachOFile(bytes, place);
  if (fileType === C.MH_OBJECT) return new MachOObject(bytes, place);
  throw new ArweldError("not-a-library", {
    place,
    reason: `this is ${FILE_TYPE_NAMES.get(fileType) ?? `a Mach-O file of type ${fileType}`}, not an object`,
    remedy: "Only static libraries and objects can be merged: pass the library's static build.",
  });
}

export function summarizeMachO(bytes: Uint8Array, place: string, globals: GlobalSymbolsBuilder): Summarized {
  const object = requireMachOObject(bytes, place);
  const filled = object.sections.filter((section) => section.size > 0);
  addGlobals(object, globals);
  return {
    strings: object.symbols.strings,
    summary: {
      kind: "object",
      format: "macho",
      architecture: architectureName(object.cpu),
      cpu: object.cpu,
      platforms: object.platforms.map(({ platform }) => platformName(platform)),
      hasInitializers: filled.some((section) => INITIALIZER_TYPES.has(section.flags & C.SECTION_TYPE)),
      registersWithRuntime: filled.some((section) => RUNTIME_LISTS.has(section.name)),
      definesTypes: filled.some((section) => TYPE_LISTS.has(section.name)),
      setSections: findMachOSets(filled),
    },
  };
}

function addGlobals(object: MachOObject, globals: GlobalSymbolsBuilder): void {
  const { symbols } = object;
  const { strings } = symbols;
  const personalities = findPersonalities(object);
  const classStubs: number[] = [];
  const flagsBySection = object.sections.map(sectionFlags);

  for (let i = 0; i < symbols.count; i++) {
    const type = symbols.type(i);
    if (type & C.N_STAB) continue;
    const kind = type & C.N_TYPE;
    const external = (type & C.N_EXT) !== 0;
    if (!external && (kind === C.N_SECT || kind === C.N_ABS)) {
      // A final link finds a personality by name, so even a local one stands for any global that has its name.
      if (personalities.has(i))
        globals.add(strings, symbols.nameOffset(i), Binding.Undefined, SymbolFlag.Personality, NO_TABLE_INDEX);
      continue;
    }

    const name = symbols.nameOffset(i);
    const desc = symbols.desc(i);
    const use = personalities.has(i) ? SymbolFlag.Personality : 0;
    const flags = use | (type & C.N_PEXT ? SymbolFlag.HiddenVisibility | SymbolFlag.AutoHide : 0);
    if (kind === C.N_SECT) {
      if (type & C.N_PEXT && isNumberedLiteral(object, i)) continue;
      const inherited = flagsBySection[object.sectionIndexOf(i)];
      const binding = desc & C.N_WEAK_DEF ? Binding.Weak : Binding.Strong;
      if (inherited !== undefined) globals.add(strings, name, binding, flags | inherited | descFlags(desc), i);
    } else if (kind === C.N_UNDF && symbols.value(i) === 0) {
      const need = desc & C.N_WEAK_REF ? SymbolFlag.WeakReference : SymbolFlag.StrongReference;
      globals.add(strings, name, Binding.Undefined, use | need, i);
      if (hasClassStubPrefix(strings, name)) classStubs.push(i);
    } else if (kind === C.N_UNDF) {
      globals.add(strings, name, Binding.Common, flags | descFlags(desc), i, symbols.value(i));
    } else if (kind === C.N_ABS) {
      globals.add(strings, name, Binding.Strong, flags | SymbolFlag.Absolute, i);
    } else if (kind === C.N_INDR) {
      // A local alias is just another way to refer to its target.
      if (external) globals.add(strings, name, Binding.Strong, flags | SymbolFlag.Alias, i);
      const target = symbols.aliasedNameOffset(i);
      globals.add(strings, target, Binding.Undefined, SymbolFlag.StrongReference, external ? NO_TABLE_INDEX : i);
    } else {
      throw malformed(
        object.place,
        `"${symbols.name(i)}" has the type 0x${kind.toString(16)}, which no object may use`,
      );
    }
  }
  if (classStubs.length > 0) addStubClasses(object, classStubs, globals);
}

/**
 * A class stub refers to the class whose symbol ends its name, and the object may have no other reference to it. Where
 * it has one, that says whether the import is weak.
 */
function addStubClasses({ symbols }: MachOObject, stubs: readonly number[], globals: GlobalSymbolsBuilder): void {
  const mentioned = new Set<string>();
  for (let i = 0; i < symbols.count; i++) if (!(symbols.type(i) & C.N_STAB)) mentioned.add(symbols.name(i));
  for (const symbol of stubs) {
    const stub = parseClassStub(symbols.name(symbol));
    if (stub === undefined || mentioned.has(stub.classSymbol)) continue;
    const start = symbols.nameOffset(symbol) + symbols.nameLength(symbol) - Buffer.byteLength(stub.classSymbol);
    globals.add(symbols.strings, start, Binding.Undefined, SymbolFlag.StrongReference, NO_TABLE_INDEX);
  }
}

/**
 * An older `ld -r` named each object's literals l001, l002 and so on, and made those private externs. ld64 joins literals
 * by their contents and never looks at the names, so every member may have its own l001.
 */
function isNumberedLiteral({ symbols }: MachOObject, i: number): boolean {
  return startsWith(symbols.strings, "l", symbols.nameOffset(i)) && /^l\d{3,}$/.test(symbols.name(i));
}

/** What a definition inherits from its section, or undefined if the section's symbols do not count. */
function sectionFlags(section: Section): number | undefined {
  if (definesNoSymbols(section)) return undefined;
  if ((section.flags & C.SECTION_TYPE) === C.S_THREAD_LOCAL_VARIABLES) return SymbolFlag.ThreadLocal;
  return holdsCode(section.flags) ? SymbolFlag.Code : 0;
}

function descFlags(desc: number): number {
  const autoHide = C.N_WEAK_DEF | C.N_WEAK_REF;
  return (
    ((desc & autoHide) === autoHide ? SymbolFlag.AutoHide : 0) | (desc & C.N_NO_DEAD_STRIP ? SymbolFlag.NoDeadStrip : 0)
  );
}
