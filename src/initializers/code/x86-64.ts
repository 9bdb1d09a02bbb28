// What x86-64 instructions do with addresses.
import { UNKNOWN } from "../facts.js";
import { ReferenceForm } from "../object-image.js";
import { type CallingConvention, NO_REGISTER, type Registers } from "./registers.js";
import { NO_REFERENCE, type SectionCode } from "./section-code.js";
import { type FunctionExtent, Tracer, type ReaderContext } from "./tracer.js";
import { NO_FIELD, X86Instruction } from "./x86-instruction.js";
import { MAP, Operands } from "./x86-opcodes.js";

const [RAX, RCX, RDX, RSP, RBP, RSI, RDI] = [0, 1, 2, 4, 5, 6, 7];

const SYSTEM_V: CallingConvention = {
  registerCount: 16,
  argumentRegisters: [RDI, RSI, RDX, RCX, 8, 9],
  resultRegister: RAX,
  scratchRegisters: [RAX, RCX, RDX, RSI, RDI, 8, 9, 10, 11],
  stackPointer: RSP,
  framePointer: RBP,
};

/** The operations that ModRM's `reg` field picks in the groups at 80 to 83, at f6 and f7, and at ff. */
const ARITHMETIC = { add: 0, sub: 5, cmp: 7 } as const;
const UNARY = { not: 2, mul: 4 } as const;
const INDIRECT = { call: 2, jmp: 4 } as const;
/** `fst`, `fstp` and `fistp`, in the groups at d9, db, dd and df. */
const X87_STORES = [2, 3, 7];

export class X86Reader {
  private readonly tracer: Tracer;
  private readonly registers: Registers;
  private readonly code: SectionCode;
  private readonly instruction = new X86Instruction();
  /** What `locate…` found. With `viaGot`, the operand is the GOT's slot for that address. */
  private origin = UNKNOWN;
  private offset = 0;
  private viaGot = false;

  constructor(context: ReaderContext) {
    this.tracer = new Tracer(context, SYSTEM_V);
    this.registers = this.tracer.registers;
    this.code = context.code;
  }

  read(extent: FunctionExtent): void {
    const { tracer, instruction } = this;
    tracer.begin(extent);
    for (let at = extent.start; at < extent.end && tracer.arrive(at); at = instruction.end) {
      instruction.decode(this.code.bytes, at);
      if (instruction.operands === Operands.None) this.followPlain();
      else if (instruction.rm === NO_REGISTER) this.followMemoryForm();
      else this.followRegisterForm();
    }
    tracer.finish();
  }

  private followPlain(): void {
    const { tracer, registers } = this;
    const { opcode, rm, immediate } = this.instruction;
    const conditional = opcode >> 4 === 0x7 || opcode >> 4 === (MAP.x0f | 0x80) >> 4;
    if (conditional || opcode === 0xe8 || opcode === 0xe9 || opcode === 0xeb) {
      if (!this.locateField(this.instruction.immediateField))
        this.found(this.code.anchor, this.instruction.end + immediate);
      if (opcode === 0xe8) tracer.call(this.origin, this.offset);
      else tracer.jump(this.origin, this.offset, conditional);
    } else if (opcode === 0xc3 || opcode === 0xc2) {
      tracer.leave();
    } else if (opcode === (MAP.x0f | 0x0b) || opcode === 0xcc) {
      tracer.trap();
    } else if (opcode >= 0xb0 && opcode <= 0xbf) {
      this.locateImmediate();
      registers.set(rm, this.origin, this.offset);
    } else if (opcode >= 0x58 && opcode <= 0x5f) {
      registers.clear(rm); // pop
    } else if (opcode === 0x05) {
      registers.copy(RAX, RAX, immediate);
    } else if (opcode === 0xa4 || opcode === 0xa5 || opcode === 0xaa || opcode === 0xab) {
      // movs and stos
      if (opcode < 0xaa) tracer.load(NO_REGISTER, registers.use(RSI), registers.offsets[RSI]);
      tracer.store(NO_REGISTER, registers.use(RDI), registers.offsets[RDI]);
    } else if (opcode === 0x99) {
      registers.clear(RDX); // cdq
    } else if (opcode === 0x98 || (opcode < 0x38 && (opcode & 6) === 4)) {
      registers.clear(RAX); // cdqe, and arithmetic on the accumulator
    }
  }

  private followRegisterForm(): void {
    const { registers } = this;
    const { opcode, reg, rm, immediate } = this.instruction;
    const operation = reg & 7;
    const withImmediate = opcode === 0x81 || opcode === 0x83;
    if (opcode === 0x89) registers.copy(rm, reg);
    else if (opcode === 0x8b) registers.copy(reg, rm);
    else if (opcode === 0x01) registers.copy(rm, registers.likelier(rm, reg));
    else if (opcode === 0x03 || isConditionalMove(opcode)) registers.copy(reg, registers.likelier(reg, rm));
    else if (withImmediate && operation === ARITHMETIC.cmp) this.tracer.compare(rm, immediate);
    else if (withImmediate && operation === ARITHMETIC.sub) registers.copy(rm, rm, -immediate);
    else if (withImmediate && operation === ARITHMETIC.add) {
      if (this.locateImmediate()) registers.set(rm, this.origin, this.offset);
      else registers.copy(rm, rm, immediate);
    } else if (opcode === 0xc7) {
      this.locateImmediate();
      registers.set(rm, this.origin, this.offset);
    } else if (opcode === 0xff && operation < INDIRECT.call) registers.copy(rm, rm);
    else if (opcode === 0xff) this.transfer(registers.use(rm), registers.offsets[rm]);
    else {
      const operands = this.exactOperands();
      if (operands === Operands.ToRegister || operands === Operands.Exchange) registers.clear(reg);
      if (operands === Operands.Update || operands === Operands.Write || operands === Operands.Exchange)
        registers.clear(rm);
      this.clearProduct();
    }
  }

  private followMemoryForm(): void {
    const { tracer, registers } = this;
    const { opcode, reg } = this.instruction;
    const operands = this.exactOperands();
    if (operands === Operands.Untouched && opcode !== 0x8d) return;
    this.locateMemory();
    const { origin, offset } = this;
    if (this.viaGot) {
      if (opcode === 0xff) this.transfer(origin, 0);
      else if (operands === Operands.ToRegister) registers.set(reg, origin, 0);
    } else if (opcode === 0x8d) registers.set(reg, origin, offset);
    else if (opcode === 0x8b) tracer.load(reg, origin, offset);
    else if (opcode === 0x89) tracer.store(reg, origin, offset);
    else if (opcode === 0xc7) {
      this.locateImmediate();
      tracer.storeValue(this.origin, this.offset, origin, offset);
    } else if (operands === Operands.Write || operands === Operands.VectorWrite)
      tracer.store(NO_REGISTER, origin, offset);
    else {
      tracer.load(NO_REGISTER, origin, offset);
      if (operands === Operands.Update || operands === Operands.Exchange) tracer.store(NO_REGISTER, origin, offset);
      // An address stays one when an index is added to it.
      if ((operands === Operands.ToRegister && opcode !== 0x03) || operands === Operands.Exchange) registers.clear(reg);
      if (opcode === 0xff) this.transfer(...(tracer.saved(origin, offset) ?? [UNKNOWN, 0]));
      this.clearProduct();
    }
  }

  /** Where one opcode is several instructions. */
  private exactOperands(): Operands {
    const { opcode, operands, repeatPrefix, rm } = this.instruction;
    const operation = this.instruction.reg & 7;
    if (opcode >= 0x80 && opcode <= 0x83) return operation === ARITHMETIC.cmp ? Operands.Read : operands;
    if (opcode === 0xf6 || opcode === 0xf7)
      return operation < UNARY.not || operation >= UNARY.mul ? Operands.Read : operands;
    if (opcode === 0xff) return operation >= INDIRECT.call ? Operands.Read : operands;
    if (opcode === (MAP.x0f | 0x7e)) return repeatPrefix ? Operands.Read : operands;
    const x87Store = opcode >= 0xd9 && opcode <= 0xdf && opcode % 2 === 1 && X87_STORES.includes(operation);
    return x87Store && rm === NO_REGISTER ? Operands.Write : operands;
  }

  private clearProduct(): void {
    const { opcode, reg } = this.instruction;
    if ((opcode !== 0xf6 && opcode !== 0xf7) || (reg & 7) < UNARY.mul) return;
    this.registers.clear(RAX);
    this.registers.clear(RDX);
  }

  private transfer(origin: number, offset: number): void {
    const operation = this.instruction.reg & 7;
    if (operation === INDIRECT.call) this.tracer.call(origin, offset);
    else if (operation === INDIRECT.jmp) this.tracer.jump(origin, offset, false);
  }

  private locateMemory(): void {
    const { registers } = this;
    const { base, index, displacement, displacementField, ripRelative, threadLocal, end } = this.instruction;
    if (threadLocal) return this.found(UNKNOWN, 0);
    if (this.locateField(displacementField)) return;
    if (ripRelative) return this.found(this.code.anchor, end + displacement);
    if (base === NO_REGISTER) return this.found(UNKNOWN, 0);
    const register = index === NO_REGISTER ? base : registers.likelier(base, index);
    this.found(registers.use(register), registers.offsets[register] + displacement);
  }

  /** Only code that is not position-independent has addresses as immediates. */
  private locateImmediate(): boolean {
    this.found(UNKNOWN, 0);
    return this.locateField(this.instruction.immediateField);
  }

  /** Returns whether the field has a relocation. */
  private locateField(field: number): boolean {
    const { code } = this;
    const reference = field === NO_FIELD ? NO_REFERENCE : code.referenceAt(field);
    if (reference === NO_REFERENCE) return false;
    const form = code.form(reference);
    const bias = form === ReferenceForm.PcRelative ? this.instruction.end - field : 0;
    this.found(form === ReferenceForm.Ignored ? UNKNOWN : code.target(reference), code.addend(reference) + bias);
    this.viaGot = form === ReferenceForm.Got;
    return true;
  }

  private found(origin: number, offset: number): void {
    this.origin = origin;
    this.offset = offset;
    this.viaGot = false;
  }
}

function isConditionalMove(opcode: number): boolean {
  return opcode >> 4 === (MAP.x0f | 0x40) >> 4;
}
