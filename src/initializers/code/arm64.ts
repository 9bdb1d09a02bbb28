// What A64 instructions do with addresses. The groups and field names are those of Arm's encoding index.
import { UNKNOWN } from "../facts.js";
import { ReferenceForm } from "../object-image.js";
import { type CallingConvention, NO_REGISTER, type Registers } from "./registers.js";
import { NO_REFERENCE, type SectionCode } from "./section-code.js";
import { type FunctionExtent, Tracer, type ReaderContext } from "./tracer.js";

/** As an address it is the stack pointer, and as data it is zero. */
const SP_OR_ZERO = 31;
const INSTRUCTION_SIZE = 4;

const AAPCS64: CallingConvention = {
  registerCount: 32,
  argumentRegisters: [0, 1, 2, 3, 4, 5, 6, 7, 8],
  resultRegister: 0,
  scratchRegisters: [...Array.from({ length: 19 }, (_, i) => i), 30],
  stackPointer: SP_OR_ZERO,
  framePointer: 29,
};

function bits(word: number, low: number, count: number): number {
  return (word >>> low) & ((1 << count) - 1);
}

function signedBits(word: number, low: number, count: number): number {
  return (word << (32 - low - count)) >> (32 - count);
}

function dataRegister(word: number, low: number): number {
  const register = bits(word, low, 5);
  return register === SP_OR_ZERO ? NO_REGISTER : register;
}

export class Arm64Reader {
  private readonly tracer: Tracer;
  private readonly registers: Registers;
  private readonly code: SectionCode;
  /** The current instruction's relocation, and the address that it names. */
  private relocated = false;
  private viaGot = false;
  private origin = UNKNOWN;
  private offset = 0;

  constructor(context: ReaderContext) {
    this.tracer = new Tracer(context, AAPCS64);
    this.registers = this.tracer.registers;
    this.code = context.code;
  }

  read(extent: FunctionExtent): void {
    const { tracer } = this;
    tracer.begin(extent);
    for (let at = extent.start; at + INSTRUCTION_SIZE <= extent.end && tracer.arrive(at); at += INSTRUCTION_SIZE) {
      const word = this.code.view.getInt32(at, true);
      this.readRelocation(at);
      if (bits(word, 26, 3) === 0b100) this.followImmediate(word, at);
      else if (bits(word, 26, 3) === 0b101) this.followBranch(word, at);
      else if (bits(word, 27, 1) === 1 && bits(word, 25, 1) === 0) this.followMemory(word);
      else if (bits(word, 25, 3) === 0b101) this.followRegisters(word);
      else if (movesToGeneralRegister(word)) this.registers.clear(bits(word, 0, 5));
    }
    tracer.finish();
  }

  private readRelocation(at: number): void {
    const { code } = this;
    const reference = code.referenceAt(at);
    this.relocated = reference !== NO_REFERENCE;
    if (!this.relocated) return;
    const form = code.form(reference);
    this.viaGot = form === ReferenceForm.Got;
    this.origin = form === ReferenceForm.Ignored ? UNKNOWN : code.target(reference);
    this.offset = code.addend(reference);
  }

  /** `adrp` leaves no address: the instruction that adds the low bits names the symbol again. */
  private followImmediate(word: number, at: number): void {
    const { registers } = this;
    const rd = bits(word, 0, 5);
    const pcRelative = bits(word, 24, 2) === 0;
    if (pcRelative && word < 0) registers.clear(rd);
    else if (this.relocated) registers.set(rd, this.origin, this.offset);
    else if (pcRelative) registers.set(rd, this.code.anchor, at + 4 * signedBits(word, 5, 19) + bits(word, 29, 2));
    else if (bits(word, 23, 3) !== 0b010) registers.clear(rd);
    else {
      const amount = bits(word, 10, 12) << (12 * bits(word, 22, 1));
      const delta = bits(word, 30, 1) === 1 ? -amount : amount;
      const setsFlags = bits(word, 29, 1) === 1;
      if (setsFlags) this.tracer.compare(bits(word, 5, 5), -delta);
      registers.copy(rd, bits(word, 5, 5), delta);
    }
  }

  private followRegisters(word: number): void {
    const { registers } = this;
    const rd = bits(word, 0, 5);
    const rn = dataRegister(word, 5);
    const rm = dataRegister(word, 16);
    const group = bits(word, 21, 10);
    const isMove = group === 0b0101010000 && rn === NO_REGISTER && bits(word, 10, 6) === 0;
    const isAdd = bits(word, 24, 7) === 0b0001011;
    const isSelect = group === 0b0011010100 && bits(word, 10, 2) === 0;
    const isMultiplyAdd = bits(word, 24, 7) === 0b0011011 && bits(word, 15, 1) === 0 && bits(word, 22, 1) === 0;
    // ccmp has its flags where others have Rd, and pac and aut leave an address what it was.
    if (bits(word, 21, 8) === 0b11010010 || bits(word, 16, 15) === 0b101101011000001) return;

    let source = NO_REGISTER;
    if (isMove) source = rm;
    else if (isMultiplyAdd) source = dataRegister(word, 10);
    else if (isAdd || isSelect) {
      const scaled = isAdd && bits(word, 10, 6) !== 0;
      if (rm === NO_REGISTER || scaled) source = rn;
      else source = rn === NO_REGISTER ? (isSelect ? rm : NO_REGISTER) : registers.likelier(rn, rm);
    }
    if (source === NO_REGISTER) registers.clear(rd);
    else registers.copy(rd, source);
  }

  private followBranch(word: number, at: number): void {
    const { tracer } = this;
    if (bits(word, 25, 7) === 0b1101011) return this.followIndirect(word);
    if (bits(word, 21, 11) === 0b11010100001) return tracer.trap(); // brk
    if (bits(word, 21, 11) === 0b11010101001) return this.registers.clear(bits(word, 0, 5)); // mrs
    const unconditional = bits(word, 29, 2) === 0;
    const tests = bits(word, 29, 2) === 1;
    if (!unconditional && !tests && bits(word, 24, 8) !== 0b01010100) return;

    const distance = unconditional
      ? signedBits(word, 0, 26)
      : signedBits(word, 5, tests && bits(word, 25, 1) ? 14 : 19);
    const origin = this.relocated ? this.origin : this.code.anchor;
    const offset = this.relocated ? this.offset : at + INSTRUCTION_SIZE * distance;
    if (unconditional && word < 0) tracer.call(origin, offset);
    else tracer.jump(origin, offset, !unconditional);
  }

  private followIndirect(word: number): void {
    const { tracer, registers } = this;
    const rn = bits(word, 5, 5);
    const operation = bits(word, 21, 3);
    if (operation === 0) tracer.jump(registers.use(rn), registers.offsets[rn], false);
    else if (operation === 1) tracer.call(registers.use(rn), registers.offsets[rn]);
    else tracer.leave();
  }

  private followMemory(word: number): void {
    const { tracer, registers } = this;
    const vector = bits(word, 26, 1) === 1;
    const rt = vector ? NO_REGISTER : dataRegister(word, 0);
    const rn = bits(word, 5, 5);
    const loads = bits(word, 22, 1) === 1;
    const group = bits(word, 28, 2);
    if (this.relocated && this.viaGot) return registers.set(rt, this.origin, this.offset);
    if (group === 0b11) return this.followSingle(word, rt, rn, vector);
    if (group === 0b01 && bits(word, 24, 1) === 0)
      return tracer.load(rt, this.relocated ? this.origin : UNKNOWN, this.offset);
    if (group === 0b10) return this.followPair(word, rt, rn, vector);
    // Exclusive and ordered accesses, and vector structures. A compare-and-swap reads before it writes.
    const swaps = group === 0 && !vector && bits(word, 21, 1) === 1;
    if (swaps) tracer.load(NO_REGISTER, registers.origins[rn], registers.offsets[rn]);
    const reads = group === 0 ? loads && !swaps : bits(word, 22, 2) !== 0;
    this.transfer(reads, rt, registers.use(rn), registers.offsets[rn]);
  }

  private followSingle(word: number, rt: number, rn: number, vector: boolean): void {
    const { tracer, registers } = this;
    const size = bits(word, 30, 2);
    const opc = bits(word, 22, 2);
    const loads = vector ? (opc & 1) === 1 : opc !== 0;
    const scaledOffset = bits(word, 24, 1) === 1;
    const mode = bits(word, 10, 2);
    const special = !scaledOffset && bits(word, 21, 1) === 1;
    if (!vector && size === 3 && opc === 2 && !(special && mode !== 2)) return; // prfm
    if (this.relocated) return this.transfer(loads, rt, this.origin, this.offset);

    if (scaledOffset) {
      const scale = vector && opc >= 2 ? 4 : size;
      this.transfer(loads, rt, registers.use(rn), registers.offsets[rn] + (bits(word, 10, 12) << scale));
    } else if (!special) {
      this.indexed(mode, rn, signedBits(word, 12, 9), (origin, offset) => this.transfer(loads, rt, origin, offset));
    } else if (mode === 2) {
      const rm = dataRegister(word, 16);
      const base = rm === NO_REGISTER || bits(word, 12, 1) === 1 ? rn : registers.likelier(rn, rm);
      this.transfer(loads, rt, registers.use(base), registers.offsets[base]);
    } else {
      // An atomic operation, unless it is ldapr or an authenticated load.
      const [origin, offset] = [registers.use(rn), registers.offsets[rn]];
      tracer.load(rt, origin, offset);
      if (mode === 0 && bits(word, 12, 4) !== 0b1100) tracer.store(NO_REGISTER, origin, offset);
    }
  }

  private followPair(word: number, rt: number, rn: number, vector: boolean): void {
    const loads = bits(word, 22, 1) === 1;
    const width = 4 << (vector ? bits(word, 30, 2) : bits(word, 31, 1));
    this.indexed(bits(word, 23, 2), rn, width * signedBits(word, 15, 7), (origin, offset) => {
      this.transfer(loads, rt, origin, offset);
      this.transfer(loads, vector ? NO_REGISTER : dataRegister(word, 10), origin, offset + width);
    });
  }

  /** Mode 1 moves the base after the access, and mode 3 before it. */
  private indexed(mode: number, rn: number, delta: number, access: (origin: number, offset: number) => void): void {
    const { registers } = this;
    const [origin, offset] = [registers.use(rn), registers.offsets[rn]];
    // What a prologue pushes is not where later offsets from the stack pointer would look for it.
    if (mode % 2 === 1 && rn === SP_OR_ZERO) return access(UNKNOWN, 0);
    if (mode % 2 === 1) registers.copy(rn, rn, delta);
    access(origin, mode === 1 ? offset : offset + delta);
  }

  private transfer(loads: boolean, register: number, origin: number, offset: number): void {
    if (loads) this.tracer.load(register, origin, offset);
    else this.tracer.store(register, origin, offset);
  }
}

/** `fmov` and `fcvt…` to an integer, `smov` and `umov`. */
function movesToGeneralRegister(word: number): boolean {
  if ((word & 0x5f20fc00) === 0x1e200000) return ![2, 3, 7].includes(bits(word, 16, 3));
  return (word & 0xbfe0ec00) === 0x0e002c00;
}
