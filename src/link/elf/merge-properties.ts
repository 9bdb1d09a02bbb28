import { bufferOf, dataViewOf, readWord, writeWord } from "../../formats/bytes.js";
import { EM_386, EM_AARCH64, EM_RISCV, EM_X86_64 } from "../../formats/elf/constants.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import type { Property } from "../../formats/elf/properties.js";
import { detail, type Diagnostic, listing } from "../../messages/diagnostics.js";
import { agreedValue } from "./agreement.js";
import type { ObjectMarks } from "./plan.js";

/** every: a bit survives if all objects set it. any: if one does. anyIfAllSay: the same, but all must have the property. */
type Rule = "every" | "any" | "anyIfAllSay" | "highest" | "present";

const X86 = [EM_386, EM_X86_64];
// prettier-ignore
const RULES: readonly { from: number; to: number; rule: Rule; machines?: readonly number[]; bits?: readonly string[] }[] = [
  { from: 1,          to: 1,          rule: "highest" }, // GNU_PROPERTY_STACK_SIZE
  { from: 2,          to: 2,          rule: "present" }, // GNU_PROPERTY_NO_COPY_ON_PROTECTED
  { from: 0xb0000000, to: 0xb0007fff, rule: "every" },
  { from: 0xb0008000, to: 0xb000ffff, rule: "any" },
  { from: 0xc0000000, to: 0xc0000000, rule: "every", machines: [EM_AARCH64], bits: ["BTI", "PAC", "GCS"] },
  { from: 0xc0000000, to: 0xc0000000, rule: "every", machines: [EM_RISCV], bits: ["Zicfilp", "Zicfiss"] },
  { from: 0xc0000000, to: 0xc0000000, rule: "anyIfAllSay", machines: X86 },
  { from: 0xc0000001, to: 0xc0000001, rule: "any", machines: X86 },
  { from: 0xc0000002, to: 0xc0000002, rule: "every", machines: X86, bits: ["CET IBT", "CET SHSTK"] },
  { from: 0xc0000003, to: 0xc0007fff, rule: "every", machines: X86 },
  { from: 0xc0008000, to: 0xc000ffff, rule: "any", machines: X86 },
  { from: 0xc0010000, to: 0xc0017fff, rule: "anyIfAllSay", machines: X86 },
];

/** The properties of the merged object, and which members cost it a protection that others have. */
export function mergeProperties(
  objects: readonly ObjectMarks[],
  target: ElfTarget,
): { properties: Property[]; diagnostics: Diagnostic[] } {
  const properties: Property[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const type of new Set(objects.flatMap((object) => object.properties.map((property) => property.type)))) {
    const row = RULES.find(
      ({ from, to, machines }) => type >= from && type <= to && (machines?.includes(target.machine) ?? true),
    );
    const stated = objects.map((object) => object.properties.filter((property) => property.type === type));
    const width = row?.rule === "highest" ? target.wordSize : 4;
    const rule =
      row?.rule === "present" || stated.flat().every(({ data }) => data.length === width) ? row?.rule : undefined;
    if (rule === undefined) {
      const describe = ([property]: Property[]): string =>
        property ? `0x${bufferOf(property.data).toString("hex")}` : "absent";
      agreedValue(
        objects.map(({ place }, i) => ({ place, value: describe(stated[i]) })),
        `GNU property 0x${type.toString(16)}`,
      );
    }
    if (rule === undefined || rule === "present") {
      properties.push(stated.flat()[0]);
      continue;
    }
    if (rule === "anyIfAllSay" && stated.some(({ length }) => length === 0)) continue;

    // Several notes in one object, as an older `ld -r` leaves them, add up.
    const numberOf = ({ data }: Property): number => readWord(dataViewOf(data), 0, width, target.littleEndian);
    const combine = (a: number, b: number): number => (rule === "highest" ? Math.max(a, b) : (a | b) >>> 0);
    const values = stated.map((list) => list.map(numberOf).reduce(combine, 0));
    const value = rule === "every" ? values.reduce((a, b) => (a & b) >>> 0) : values.reduce(combine);
    diagnostics.push(...lostFeatures(row?.bits ?? [], values, objects));
    if (value === 0 && rule !== "anyIfAllSay") continue;
    const data = new Uint8Array(width);
    writeWord(dataViewOf(data), 0, width, value, target.littleEndian);
    properties.push({ type, data });
  }
  return { properties, diagnostics };
}

function lostFeatures(
  bits: readonly string[],
  values: readonly number[],
  objects: readonly ObjectMarks[],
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
