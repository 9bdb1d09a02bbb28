// The code section that is being read, with its relocations indexed by offset.
import { IntList } from "../../collections/int-list.js";
import { dataViewOf } from "../../formats/bytes.js";
import type { Anchor, ObjectImage, ReferenceForm } from "../object-image.js";

export const NO_REFERENCE = -1;
const FIELD = { offset: 0, form: 1, anchor: 2, addend: 3 } as const;
const RECORD_SIZE = 4;

/** One instance serves section after section, so that its memory is reused. */
export class SectionCode {
  section = -1;
  /** The anchor that stands for this section. */
  anchor: Anchor = 0;
  bytes: Uint8Array = new Uint8Array(0);
  view = dataViewOf(this.bytes);
  private readonly records = new IntList();
  /** By offset: where the record of the relocation starts, plus 1. */
  private byOffset = new Int32Array(0);

  open(image: ObjectImage, section: number): void {
    const { records } = this;
    for (let at = 0; at < records.length; at += RECORD_SIZE) this.byOffset[records.items[at + FIELD.offset]] = 0;
    records.length = 0;
    this.section = section;
    this.anchor = image.symbolCount + section;
    this.bytes = image.bytes(section);
    this.view = dataViewOf(this.bytes);
    if (this.byOffset.length < this.bytes.length) this.byOffset = new Int32Array(2 * this.bytes.length);
    image.readReferences(section, this.add);
  }

  /** The relocation of the field that starts at `offset`, or `NO_REFERENCE`. */
  referenceAt(offset: number): number {
    return offset < this.bytes.length ? this.byOffset[offset] - 1 : NO_REFERENCE;
  }

  form(reference: number): ReferenceForm {
    return this.records.items[reference + FIELD.form] as ReferenceForm;
  }

  target(reference: number): Anchor {
    return this.records.items[reference + FIELD.anchor];
  }

  addend(reference: number): number {
    return this.records.items[reference + FIELD.addend];
  }

  private readonly add = (offset: number, form: ReferenceForm, anchor: Anchor, addend: number): void => {
    const { records } = this;
    this.byOffset[offset] = records.length + 1;
    records.push(offset);
    records.push(form);
    records.push(anchor);
    records.push(addend);
  };
}
