// Merges the objects' `.note.gnu.property` notes, which among other things say whether the code was built with branch
// protection. The range that a property's type lies in says how its values combine.
import { bufferOf, dataViewOf, readWord, writeWord } from "../../formats/bytes.js";
import { GNU_PROPERTY_AARCH64_FEATURE_PAUTH } from "../../formats/elf/aarch64-attributes.js";
import { EM_386, EM_AARCH64, EM_RISCV, EM_X86_64 } from "../../formats/elf/constants.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import type { Property } from "../../formats/elf/properties.js";
import { detail, type Diagnostic, listing } from "../../messages/diagnostics.js";
import { agreedValue } from "./agreement.js";
import type { ObjectAttributes } from "./plan.js";

type Rule =
  /** A bit is set if all objects set it. */
  | "and"
  /** A bit is set if any object sets it. */
  | "or"
  /** The same, but the property is left out unless all objects have it. The x86 psABI calls this OR_AND. */
  | "or-and"
  | "highest"
  /** The property has no value, and is there if any object has it. */
  | "present";

interface TypeRange {
  readonly from: number;
  readonly to: number;
  readonly rule: Rule;
  /** Undefined if the range means the same on all machines. */
  readonly machines?: readonly number[];
  /** The protections that the lowest bits stand for. */
  readonly bits?: readonly string[];
}

const BIT_MASK_SIZE = 4;
const X86 = [EM_386, EM_X86_64];
// prettier-ignore
const RULES: readonly TypeRange[] = [
  { from: 1,          to: 1,          rule: "highest" }, // GNU_PROPERTY_STACK_SIZE
  { from: 2,          to: 2,          rule: "present" }, // GNU_PROPERTY_NO_COPY_ON_PROTECTED
  { from: 0xb0000000, to: 0xb0007fff, rule: "and" }, // GNU_PROPERTY_UINT32_AND_LO to _HI
  { from: 0xb0008000, to: 0xb000ffff, rule: "or" }, // GNU_PROPERTY_UINT32_OR_LO to _HI
  { from: 0xc0000000, to: 0xc0000000, rule: "and", machines: [EM_AARCH64], bits: ["BTI", "PAC", "GCS"] },
  { from: 0xc0000000, to: 0xc0000000, rule: "and", machines: [EM_RISCV], bits: ["Zicfilp", "Zicfiss"] },
  { from: 0xc0000000, to: 0xc0000000, rule: "or-and", machines: X86 },
  { from: 0xc0000001, to: 0xc0000001, rule: "or", machines: X86 },
  { from: 0xc0000002, to: 0xc0000002, rule: "and", machines: X86, bits: ["CET IBT", "CET SHSTK"] },
  { from: 0xc0000003, to: 0xc0007fff, rule: "and", machines: X86 },
  { from: 0xc0008000, to: 0xc000ffff, rule: "or", machines: X86 },
  { from: 0xc0010000, to: 0xc0017fff, rule: "or-and", machines: X86 },
];

/** Returns the properties of the merged object, and says which members make it lose a protection that others have. */
export function mergeProperties(
  objects: readonly ObjectAttributes[],
  target: ElfTarget,
): { properties: Property[]; diagnostics: Diagnostic[] } {
  const properties: Property[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const type of new Set(objects.flatMap((object) => object.properties.map((property) => property.type)))) {
    if (type === GNU_PROPERTY_AARCH64_FEATURE_PAUTH && target.machine === EM_AARCH64) {
      properties.push(agreedSigningAbi(objects));
      continue;
    }
    const row = RULES.find(
      ({ from, to, machines }) => type >= from && type <= to && (machines?.includes(target.machine) ?? true),
    );
    const stated = objects.map((object) => object.properties.filter((property) => property.type === type));
    const width = row?.rule === "highest" ? target.wordSize : BIT_MASK_SIZE;
    const rule =
      row?.rule === "present" || stated.flat().every(({ data }) => data.length === width) ? row?.rule : undefined;
    // A property of unknown type or size cannot be combined, so it must be the same in all objects.
    if (rule === undefined) {
      agreedValue(
        objects.map(({ place }, i) => ({ place, value: describe(stated[i].at(0)) })),
        `GNU property 0x${type.toString(16)}`,
      );
    }
    if (rule === undefined || rule === "present") {
      properties.push(stated.flat()[0]);
      continue;
    }
    if (rule === "or-and" && stated.some(({ length }) => length === 0)) continue;

    // Several notes in one object, as an older `ld -r` leaves them, add up. So do a note and build attributes.
    const numberOf = ({ data }: Property): number => readWord(dataViewOf(data), 0, width, target.littleEndian);
    const combine = (a: number, b: number): number => (rule === "highest" ? Math.max(a, b) : (a | b) >>> 0);
    const values = stated.map((list) => list.map(numberOf).reduce(combine, 0));
    const value = rule === "and" ? values.reduce((a, b) => (a & b) >>> 0) : values.reduce(combine);
    diagnostics.push(...lostFeatures(row?.bits ?? [], values, objects));
    if (value === 0 && rule !== "or-and") continue;
    const data = new Uint8Array(width);
    writeWord(dataViewOf(data), 0, width, value, target.littleEndian);
    properties.push({ type, data });
  }
  return { properties, diagnostics };
}

/** As in lld, an object that names no pointer-authentication ABI, which is most assembly, fits any. */
function agreedSigningAbi(objects: readonly ObjectAttributes[]): Property {
  const stated = objects.flatMap(({ place, properties }) =>
    properties
      .filter(({ type }) => type === GNU_PROPERTY_AARCH64_FEATURE_PAUTH)
      .map((property) => ({ place, property })),
  );
  agreedValue(
    stated.map(({ place, property }) => ({ place, value: describe(property) })),
    "pointer-authentication ABI",
  );
  return stated[0].property;
}

function describe(property: Property | undefined): string {
  return property ? `0x${bufferOf(property.data).toString("hex")}` : "absent";
}

function lostFeatures(
  bits: readonly string[],
  values: readonly number[],
  objects: readonly ObjectAttributes[],
): Diagnostic[] {
  return bits.flatMap((feature, bit) => {
    const lacking = objects.filter((_, i) => !(values[i] & (1 << bit))).map(({ place }) => place);
    if (lacking.length === 0 || lacking.length === objects.length) return [];
    return detail("protection-lost", {
      ...listing(`the library is not marked for ${feature}, because these members are not`, lacking),
      remedy: "Rebuild them with -mbranch-protection or -fcf-protection; assembly needs its own .note.gnu.property.",
    });
  });
}
