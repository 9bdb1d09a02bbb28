// For processors whose instructions we do not decode: what a function's relocations name, and its calls that have none.
import { NO_ATOM } from "../atoms.js";
import { Fact, UNKNOWN } from "../facts.js";
import { ReferenceForm } from "../object-image.js";
import { NO_REFERENCE } from "./section-code.js";
import type { FunctionExtent, ReaderContext } from "./tracer.js";

/** Where the bytes at `at` would lead if they were a call or a jump. Four of them lie in the section. */
type BranchPattern = (view: DataView, at: number) => number | undefined;

const FIELD_SIZE = 4;

const i386Branch: BranchPattern = (view, at) => {
  const opcode = view.getUint8(at);
  if (opcode === 0xeb) return at + 2 + view.getInt8(at + 1);
  if ((opcode !== 0xe8 && opcode !== 0xe9) || at + 5 > view.byteLength) return undefined;
  return at + 5 + view.getInt32(at + 1, true);
};

const armBranch: BranchPattern = (view, at) => {
  if (at % 2 !== 0) return undefined;
  const first = view.getUint16(at, true);
  const second = view.getUint16(at + 2, true);
  if (first >> 11 === 0b11100) return at + 4 + ((first << 21) >> 20); // Thumb's short b
  if (first >> 11 === 0b11110 && (second & 0x9000) === 0x9000) {
    // Thumb's bl and b.w. Bits 22 and 23 of the distance are J2 and J1, inverted unless it is negative.
    const sign = (first << 21) >> 31;
    const high = ((((second >> 12) & 2) | ((second >> 11) & 1)) ^ ~sign) & 3;
    return at + 4 + ((sign << 24) | (high << 22) | ((first & 0x3ff) << 12) | ((second & 0x7ff) << 1));
  }
  return at % 4 === 0 && second >> 9 === 0b1110101 ? at + 8 + ((view.getInt32(at, true) << 8) >> 6) : undefined;
};

/** brasl and brcl */
const s390Branch: BranchPattern = (view, at) =>
  at % 2 === 0 && (view.getUint16(at) & 0xff0e) === 0xc004 && at + 6 <= view.byteLength
    ? at + 2 * view.getInt32(at + 2)
    : undefined;

/** RISC-V needs no row: its calls keep their relocations, so that the linker can shorten them. */
const BRANCH_PATTERNS = new Map([
  ["i386", i386Branch],
  ["arm", armBranch],
  ["s390x", s390Branch],
]);

export class MentionReader {
  private readonly pattern: BranchPattern | undefined;

  constructor(
    private readonly context: ReaderContext,
    architecture: string,
  ) {
    this.pattern = BRANCH_PATTERNS.get(architecture);
  }

  read({ start, end }: FunctionExtent): void {
    const { code, atoms } = this.context;
    for (let at = start; at < end; at++) {
      const reference = code.referenceAt(at);
      if (reference !== NO_REFERENCE) {
        const bias = code.form(reference) === ReferenceForm.PcRelative ? FIELD_SIZE : 0;
        this.mention(atoms.at(code.target(reference), code.addend(reference) + bias));
      } else if (this.pattern !== undefined && at + FIELD_SIZE <= code.bytes.length) {
        // Other bytes may look like a branch, but hardly like one to the very start of a function.
        const target = this.pattern(code.view, at);
        const unrelocated = code.referenceAt(at + 1) === NO_REFERENCE && code.referenceAt(at + 2) === NO_REFERENCE;
        if (target !== undefined && unrelocated) this.mention(atoms.startingAt(code.section, target));
      }
    }
    this.add(Fact.Return, UNKNOWN);
  }

  private mention(atom: number): void {
    if (atom !== NO_ATOM) this.add(Fact.Mention, atom);
  }

  private add(fact: Fact, subject: number): void {
    this.context.facts.push(fact);
    this.context.facts.push(subject);
  }
}
