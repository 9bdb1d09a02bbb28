import { DW_FORM } from "./constants.js";
import type { DwarfReader } from "./reader.js";

/** One attribute of an abbreviation, and where its name and its form are declared in the section. */
export const SPEC = { attribute: 0, form: 1, attributeAt: 2, formAt: 3, STRIDE: 4 } as const;

export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  /** `SPEC` records. */
  readonly specs: readonly number[];
}

/** By code. */
export type AbbreviationTable = ReadonlyMap<number, Abbreviation>;

/** The section's tables, by offset. */
export function readAbbreviationTables(reader: DwarfReader): Map<number, AbbreviationTable> {
  const tables = new Map<number, AbbreviationTable>();
  for (reader.offset = 0; !reader.atEnd;) {
    const table = new Map<number, Abbreviation>();
    tables.set(reader.offset, table);
    for (let code = reader.uleb128(); code !== 0; code = reader.uleb128()) {
      table.set(code, { tag: reader.uleb128(), hasChildren: reader.byte() !== 0, specs: readSpecs(reader) });
    }
  }
  return tables;
}

function readSpecs(reader: DwarfReader): number[] {
  const specs: number[] = [];
  for (;;) {
    const attributeAt = reader.offset;
    const attribute = reader.uleb128();
    const formAt = reader.offset;
    const form = reader.uleb128();
    if (attribute === 0 && form === 0) return specs;
    // Such a value lies in the abbreviation and takes no room in an entry. Left out, it costs an entry no time either.
    if (form === DW_FORM.implicit_const) reader.uleb128();
    else if (form !== DW_FORM.flag_present) specs.push(attribute, form, attributeAt, formAt);
  }
}
