// Where the members spell a class, a protocol or a selector as data, which the runtime may be asked to look up.
import { append } from "../../collections/lists-by-key.js";
import { bufferOf } from "../../formats/bytes.js";
import { CFSTRING_SECTION, readCFStrings } from "../../formats/macho/cf-strings.js";
import { namesInType, startsWithObjectType } from "../../formats/macho/objc-types.js";
import { PointerReader } from "../../formats/macho/pointers.js";
import { MachOObject } from "../../formats/macho/read.js";
import { holdsCode } from "../../formats/macho/section.js";
import { findStringReferences } from "../../formats/macho/string-references.js";
import { importedNamesIn } from "../../formats/swift-names.js";
import { arrayLiterals, cStringLiterals } from "../../model/literals.js";
import type { LoadedMember } from "../../model/member.js";
import type { Resolution } from "../../model/resolution.js";

const SELECTOR_LOOKUPS = ["_NSSelectorFromString", "_sel_registerName", "_sel_getUid"];
const SWIFT_SECTION = /^__swift\d_/;

export interface Literal {
  readonly text: string;
  readonly position: number;
  /** Without a bundle's folders, so that all slices say the same. */
  readonly place: string;
  /** Whether it can become longer. An array has its size, and Swift's code has the length of each of its strings. */
  readonly canChange: boolean;
  /** Its member turns strings into selectors. */
  readonly isNearSelectorLookup: boolean;
}

export class SpelledNames {
  private readonly literals = new Map<string, Literal[]>();
  /** By name: the literals that are a type with it, as code compares with what `ivar_getTypeEncoding` gives. */
  private readonly types = new Map<string, Literal[]>();
  /** By name: a member whose Swift code has the runtime look that class or protocol up. */
  private readonly swiftLookups = new Map<string, string>();
  /** By key: the members that have it in a constant NSString, alone or in a key path. */
  private readonly keys = new Map<string, Literal[]>();

  /** Only `names` are looked for among the literals, and only `keys` among the keys. */
  constructor({ objects }: Resolution, names: ReadonlySet<string>, keys: ReadonlySet<string>) {
    if (names.size === 0) return;
    objects.forEach(({ member }, position) => this.search(member, position, names, keys));
  }

  literalsOf(name: string): readonly Literal[] {
    return this.literals.get(name) ?? [];
  }

  typesWith(name: string): readonly Literal[] {
    return this.types.get(name) ?? [];
  }

  keysLike(key: string): readonly Literal[] {
    return this.keys.get(key) ?? [];
  }

  swiftLookupOf(name: string): string | undefined {
    return this.swiftLookups.get(name);
  }

  private search(member: LoadedMember, position: number, names: ReadonlySet<string>, keys: ReadonlySet<string>): void {
    const object = new MachOObject(member.bytes, member.place);
    const place = `${member.library}@${member.name}`;
    const swiftSections = object.sections.filter(({ name }) => SWIFT_SECTION.test(name));
    const isNearSelectorLookup =
      keys.size > 0 && SELECTOR_LOOKUPS.some((name) => bufferOf(member.globals.strings).includes(`${name}\0`));
    const literal = (text: string, canChange: boolean): Literal => ({
      text,
      position,
      place,
      canChange,
      isNearSelectorLookup,
    });

    const [cStrings, canChange] = [cStringLiterals(object), swiftSections.length === 0];
    for (const text of cStrings) if (names.has(text)) append(this.literals, text, literal(text, canChange));
    for (const text of arrayLiterals(object)) if (names.has(text)) append(this.literals, text, literal(text, false));
    const soughtIn = (text: string): string[] =>
      startsWithObjectType(text) ? namesInType(text).filter((name) => names.has(name)) : [];
    for (const text of cStrings.some((each) => soughtIn(each).length > 0) ? stringsOfCode(object) : []) {
      for (const name of soughtIn(text)) append(this.types, name, literal(text, canChange));
    }
    for (const key of keys.size === 0 ? [] : readCFStrings(object).flatMap((text) => text.split("."))) {
      if (keys.has(key)) append(this.keys, key, literal(key, false));
    }
    for (const { contents } of swiftSections.filter(({ name }) => name.endsWith("_typeref"))) {
      for (const name of importedNamesIn(bufferOf(contents).toString("latin1"), names)) {
        if (!this.swiftLookups.has(name)) this.swiftLookups.set(name, place);
      }
    }
  }
}

/** The strings that code or a CFString refers to. Property attributes and block signatures share their section. */
function stringsOfCode(object: MachOObject): Set<string> {
  const reader = new PointerReader(object);
  const sections = object.sections.filter(({ name, flags }) => holdsCode(flags) || name === CFSTRING_SECTION);
  return new Set(findStringReferences(object, sections).flatMap(({ target }) => reader.string(target) ?? []));
}
