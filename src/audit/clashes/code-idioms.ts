// Recognizes a few idioms of machine code: those that give away how a function was compiled, and a function that only
// returns a constant. Each takes a body's bytes as one character each.
/* eslint-disable no-control-regex */

export type InstructionSet = "x86" | "arm64" | "wasm";

/** What a compiler's flags do to every function, or to most. */
export type Habit = "unoptimized" | "frame pointer" | "landing pad";

const ENDBR = String.raw`\xf3\x0f\x1e[\xfa\xfb]`;
/** `push rbp; mov rbp, rsp` */
const X86_FRAME = String.raw`\x55\x48?\x89\xe5`;
/** `sub rsp, N`, or a push that only aligns the stack. */
const X86_RESERVE = String.raw`(?:\x48\x83\xec.|\x48\x81\xec.{4}|\x50)`;
/** An unoptimized function begins by storing its first argument: `rdi` in its frame or, on Windows, `rcx`. */
const X86_SPILL = String.raw`(?:${X86_FRAME}(?:\x41?[\x53-\x57])*${X86_RESERVE}?\x48?\x89[\x7d\xbd\x4d]|${X86_RESERVE}?\x48?\x89[\x0c\x4c]\x24)`;
/** `bti c` and `paciasp` */
const ARM64_PAD = String.raw`(?:\x5f\x24|\x3f\x23)\x03\xd5`;
/** `sub sp, sp, N` or `stp x29, x30, [sp, -N]!`, and within four instructions a store of `x0` or `w0` to the frame. */
const ARM64_SPILL = String.raw`(?:\xff..\xd1|\xfd\x7b.\xa9)(?:.{4}){0,3}(?:\xe0.[\0-\x3f][\xb9\xf9]|\xa0.[\x10-\x1f][\xb8\xf8])`;

const HABITS: Record<InstructionSet, readonly (readonly [Habit, RegExp])[]> = {
  x86: [
    ["unoptimized", new RegExp(`^(?:${ENDBR})?${X86_SPILL}`, "s")],
    ["frame pointer", new RegExp(`^(?:${ENDBR})?${X86_FRAME}`)],
    ["landing pad", new RegExp(`^${ENDBR}`)],
  ],
  arm64: [
    ["unoptimized", new RegExp(`^(?:${ARM64_PAD})?${ARM64_SPILL}`, "s")],
    ["landing pad", new RegExp(`^${ARM64_PAD}`)],
  ],
  // Only an optimizer drops the `return` before the function's `end`.
  wasm: [["unoptimized", /\x0f\x0b$/]],
};

/** `mov eax, N` or `xor eax, eax`, and `ret`. */
const X86_CONSTANT = new RegExp(
  String.raw`^(?:${ENDBR})?(?:${X86_FRAME})?(?:\xb8(.{4})|[\x31\x33]\xc0)\x5d?\xc3$`,
  "s",
);
/** `movz w0, N` and `ret`. */
const ARM64_CONSTANT = new RegExp(String.raw`^(?:${ARM64_PAD})?(..[\x80-\x9f]\x52)\xc0\x03\x5f\xd6$`, "s");
/** No locals, `i32.const N` and `end`; or, unoptimized, the same by way of a local. `N` has one byte. */
const WASM_CONSTANT = /^(?:\0\x41(.)\x0b|\x01\x01\x7f\x41(.)\x21\0\x20\0\x0f\x0b)$/s;
const SLEB_BITS = 7;
const MOVZ = { registerMask: 0x1f, immediateShift: 5, immediateMask: 0xffff } as const;
/** The forms of `nop` with which assemblers pad x86 code, and `int3`. */
const X86_PADDING = /(?:\x66*\x2e?(?:\x90|\xcc|\x0f\x1f(?:\0|\x40\0|\x44\0\0|\x80\0{4}|\x84\0{5})))+$/;

export function instructionSetOf(architecture = ""): InstructionSet | undefined {
  if (/^(?:i386|x86_64)/.test(architecture)) return "x86";
  if (/^(?:arm64|aarch64$)/.test(architecture)) return "arm64";
  return architecture.startsWith("wasm") ? "wasm" : undefined;
}

export function habitsOf(code: string, set: InstructionSet | undefined): Habit[] {
  return set === undefined ? [] : HABITS[set].flatMap(([habit, idiom]) => (idiom.test(code) ? habit : []));
}

/** The number that a function returns, if that is all it does. Every compiler writes such a function much alike. */
export function returnedConstant(code: string, set: InstructionSet | undefined): number | undefined {
  if (set === "wasm") {
    const operand = WASM_CONSTANT.exec(code)?.slice(1).join("").charCodeAt(0);
    return operand === undefined ? undefined : (operand << (32 - SLEB_BITS)) >> (32 - SLEB_BITS);
  }
  const match = set === "x86" ? X86_CONSTANT.exec(code) : set === "arm64" ? ARM64_CONSTANT.exec(code) : null;
  if (match === null) return undefined;
  const word = Buffer.from(match.at(1) ?? "\0\0\0\0", "latin1").readInt32LE();
  if (set === "x86") return word;
  return (word & MOVZ.registerMask) === 0 ? (word >> MOVZ.immediateShift) & MOVZ.immediateMask : undefined;
}

/** How many bytes at the end of `tail` only fill the room up to the next function. Zeros are not counted. */
export function paddingIn(tail: string, set: InstructionSet | undefined): number {
  return set === "x86" ? (X86_PADDING.exec(tail)?.[0].length ?? 0) : 0;
}
