// Where the members spell a class, a protocol or a selector as data, which the runtime may be asked to look up.
import { append } from "../../collections/lists-by-key.js";
import { bufferOf } from "../../formats/bytes.js";
import { readCFStrings } from "../../formats/macho/cf-strings.js";
import { MachOObject } from "../../formats/macho/read.js";
import { importedNamesIn } from "../../formats/swift-names.js";
import { arrayLiterals, cStringLiterals } from "../../model/literals.js";
import type { Resolution } from "../../model/resolution.js";

const SELECTOR_LOOKUPS = ["_NSSelectorFromString", "_sel_registerName", "_sel_getUid"];
const SWIFT_SECTION = /^__swift\d_/;

export interface Literal {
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
  /** By name: a member whose Swift code has the runtime look that class or protocol up. */
  private readonly swiftLookups = new Map<string, string>();
  /** By key: the members that have it in a constant NSString, alone or in a key path. */
  private readonly keys = new Map<string, Literal[]>();

  /** Only `names` are looked for among the literals, and only `keys` among the keys. */
  constructor({ objects }: Resolution, names: ReadonlySet<string>, keys: ReadonlySet<string>) {
    if (names.size === 0) return;
    objects.forEach(({ member }, position) => {
      const { bytes, globals } = member;
      const object = new MachOObject(bytes, member.place);
      const place = `${member.library}@${member.name}`;
      const swiftSections = object.sections.filter(({ name }) => SWIFT_SECTION.test(name));
      const isNearSelectorLookup =
        keys.size > 0 && SELECTOR_LOOKUPS.some((name) => bufferOf(globals.strings).includes(`${name}\0`));
      const add = (
        to: Map<string, Literal[]>,
        texts: string[],
        wanted: ReadonlySet<string>,
        canChange: boolean,
      ): void => {
        for (const text of texts)
          if (wanted.has(text)) append(to, text, { position, place, canChange, isNearSelectorLookup });
      };
      add(this.literals, cStringLiterals(object), names, swiftSections.length === 0);
      add(this.literals, arrayLiterals(object), names, false);
      if (keys.size > 0)
        add(
          this.keys,
          readCFStrings(object).flatMap((text) => text.split(".")),
          keys,
          false,
        );
      for (const { contents } of swiftSections.filter(({ name }) => name.endsWith("_typeref"))) {
        for (const name of importedNamesIn(bufferOf(contents).toString("latin1"), names)) {
          if (!this.swiftLookups.has(name)) this.swiftLookups.set(name, place);
        }
      }
    });
  }

  literalsOf(name: string): readonly Literal[] {
    return this.literals.get(name) ?? [];
  }

  keysLike(key: string): readonly Literal[] {
    return this.keys.get(key) ?? [];
  }

  swiftLookupOf(name: string): string | undefined {
    return this.swiftLookups.get(name);
  }
}
