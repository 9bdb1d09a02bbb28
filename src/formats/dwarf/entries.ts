import { type AbbreviationTable, SPEC } from "./abbreviations.js";
import { DW_FORM } from "./constants.js";
import { hasFixedSize, skipValue } from "./forms.js";
import { type DwarfReader, hex } from "./reader.js";

export interface UnitHeader {
  /** Where the header starts. References within the unit count from there. */
  readonly start: number;
  readonly version: number;
  /** Where the header names its abbreviation table. */
  readonly abbreviationsField: number;
  readonly abbreviations: AbbreviationTable;
  readonly firstEntry: number;
  readonly end: number;
}

/** Steps through the entries of a unit, and through the attributes of each. */
export class EntryCursor {
  tag = 0;
  /** The unit's own entry has depth 0. */
  depth = 0;
  /** The depth at which the next entry lies, unless zeros first close some lists of children. */
  nextDepth = 0;
  /** Where the entry starts in the section. */
  entryStart = 0;
  attribute = 0;
  form = 0;
  /** Where the attribute's value lies in the section. */
  start = 0;
  end: number;
  private specs: readonly number[] = [];
  private nextSpec = 0;

  constructor(
    private readonly reader: DwarfReader,
    private readonly unit: UnitHeader,
  ) {
    this.end = unit.firstEntry;
  }

  /** Where the abbreviation declares the current attribute, unless it leaves the form to each entry. */
  get declaration(): { attributeAt: number; formAt: number } | undefined {
    const at = this.nextSpec - SPEC.STRIDE;
    if (this.specs[at + SPEC.form] === DW_FORM.indirect) return undefined;
    return { attributeAt: this.specs[at + SPEC.attributeAt], formAt: this.specs[at + SPEC.formAt] };
  }

  /** Call it once the previous entry has no attributes left. */
  nextEntry(): boolean {
    const { reader, unit } = this;
    for (reader.offset = this.end; reader.offset < unit.end;) {
      this.entryStart = reader.offset;
      const code = reader.uleb128();
      if (code === 0) {
        this.nextDepth = Math.max(0, this.nextDepth - 1);
        continue;
      }
      const abbreviation = unit.abbreviations.get(code);
      if (abbreviation === undefined) {
        throw reader.malformed(`uses abbreviation ${code}, which does not exist, before ${hex(reader.offset)}`);
      }
      this.tag = abbreviation.tag;
      this.specs = abbreviation.specs;
      this.nextSpec = 0;
      this.depth = this.nextDepth;
      if (abbreviation.hasChildren) this.nextDepth++;
      this.end = reader.offset;
      return true;
    }
    reader.finish(unit.end);
    return false;
  }

  nextAttribute(): boolean {
    const { reader, specs, nextSpec } = this;
    if (nextSpec === specs.length) return false;
    reader.offset = this.end;
    let form = specs[nextSpec + SPEC.form];
    while (form === DW_FORM.indirect) form = reader.uleb128();
    this.attribute = specs[nextSpec + SPEC.attribute];
    this.form = form;
    this.start = skipValue(reader, form, this.unit.version);
    this.end = reader.offset;
    this.nextSpec += SPEC.STRIDE;
    return true;
  }

  skipAttributes(): void {
    while (this.nextAttribute());
  }

  /** Of an attribute that is an address, an offset, an index or an unsigned constant. */
  value(): number {
    const { reader, start } = this;
    if (this.form === DW_FORM.addr || hasFixedSize(this.form)) return reader.peek(start, this.end - start);
    reader.offset = start;
    return reader.uleb128();
  }
}
