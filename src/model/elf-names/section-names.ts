// Takes the hidden names out of section names. With -ffunction-sections and -fdata-sections a compiler calls a section
// after what it holds, as in `.text.unlikely.parse` or `.rodata.parse.str1.1`. Only that part is replaced, because
// linkers and their scripts go by the rest. They may go by the whole of a name that a programmer chose, so that stays.
import { append } from "../../collections/lists-by-key.js";
import { SHN_UNDEF, STT_SECTION } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import { anonymousSection } from "../anonymous-names.js";
import { isCompilersOwn, stemOf } from "../section-subjects.js";
import { isAssemblerLabel, isMappingSymbol } from "./symbol-names.js";

const KIND = String.raw`\.(?:l?text|[ls]?rodata|[lst]?data|[lst]?bss|sdata2|gcc_except_table|literal)`;
const POOL = String.raw`\.(?:str\d+\.\d+|cst\d+)`;
const QUALIFIERS = [
  String.raw`\.rel(?:\.ro)?(?:\.ordered)?(?:\.local)?`,
  POOL,
  String.raw`\.ordered`,
  String.raw`\.(?:hot|unlikely|startup|exit|split|unknown|eh|sorted)`,
].map((qualifier) => `(?:${qualifier})?`);
/** What says where the section goes, what it is called after, and the size of its pooled entries as GCC appends it. */
const PARTS = new RegExp(`^(${KIND}${QUALIFIERS.join("")})(?:\\.(.*?))??(${POOL})?$`, "s");

/** These go on with the whole name of the section that they describe. */
const ARM_TABLE = /^(\.ARM\.ex(?:idx|tab))(.+)$/s;
/**
 * gold looks for these in a name. Its `--gc-sections` keeps a personality routine and the pointer to one only for that
 * word, and its `--icf=safe` folds virtual functions only if it can tell a vtable.
 */
const GOLD_HINTS = /^_ZT[VC]|personality/;

export class SectionNames {
  /** By section: the names of the functions, variables and labels in it. */
  private readonly held = new Map<number, string[]>();
  private readonly isReferenced: Uint8Array;
  private readonly privateNames = new Set<string>();
  private readonly publicNames = new Set<string>();
  /** A group whose signature is a section symbol is called after that section, and the app's copy is matched by the name. */
  private readonly publicSignatures = new Set<number>();

  /** `referenced` is by symbol. */
  constructor(
    private readonly object: ElfObject,
    referenced: Uint8Array,
    isPublic: (symbol: number) => boolean,
  ) {
    const { symbols } = object;
    this.isReferenced = scratchBytes(object.sectionCount);
    for (let symbol = 1; symbol < symbols.count; symbol++) {
      const section = symbols.section(symbol);
      this.isReferenced[section] |= referenced[symbol];
      if (symbols.type(symbol) === STT_SECTION) {
        if (isPublic(symbol)) this.publicSignatures.add(section);
        continue;
      }
      if (isAssemblerLabel(object, symbol) || isMappingSymbol(object, symbol)) continue;
      const name = symbols.name(symbol);
      (isPublic(symbol) ? this.publicNames : this.privateNames).add(name);
      if (section !== SHN_UNDEF) append(this.held, section, name);
    }
  }

  /**
   * The new names, by section, of those that need one. `nameOf` is undefined for a section that is not to be considered.
   * No two sections of a library get one name, since a later `ld -r` would join them.
   */
  stripAll(position: number, nameOf: (section: number) => string | undefined): Map<number, string> {
    const newNames = new Map<number, string>();
    const unchanged = new Set<string>();
    const armTables: [section: number, table: string, described: string][] = [];
    for (let section = 1; section < this.object.sectionCount; section++) {
      const name = nameOf(section);
      if (name === undefined) continue;
      const armTable = ARM_TABLE.exec(name);
      if (armTable !== null) {
        armTables.push([section, armTable[1], armTable[2]]);
        continue;
      }
      const stripped = this.strip(section, name, anonymousSection(position, section));
      if (stripped === name) unchanged.add(name);
      else newNames.set(section, stripped);
    }
    for (const [section, table, described] of armTables) {
      if (!unchanged.has(described)) newNames.set(section, `${table}.${anonymousSection(position, section)}`);
    }
    return newNames;
  }

  /** `name` without what it gives away, and with `anonymous` in its place. */
  private strip(section: number, name: string, anonymous: string): string {
    if (this.publicSignatures.has(section)) return name;
    const [, kind, subject, pool = ""] = PARTS.exec(name) ?? [];
    if (!subject || this.publicNames.has(subject) || !this.isCalledAfterContents(section, kind, subject)) return name;
    const hint = GOLD_HINTS.exec(subject)?.[0];
    return `${kind}.${hint === undefined ? "" : `${hint}.`}${anonymous}${pool}`;
  }

  private isCalledAfterContents(section: number, kind: string, subject: string): boolean {
    if (kind === ".gcc_except_table" || isCompilersOwn(subject)) return true;
    const held = this.held.get(section);
    if (held !== undefined) return held.some((name) => stemOf(name) === stemOf(subject));
    // Jump tables and literals have no symbol, and are called after their function. So is a static function in an
    // object that has been stripped. Only a linker script could have a use for a section that nothing refers to.
    return this.isReferenced[section] === 1 || this.privateNames.has(subject);
  }
}
