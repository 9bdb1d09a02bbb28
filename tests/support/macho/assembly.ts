import { asm, type SourceText } from "../source.js";

/** Macros that let one text serve x86_64 and arm64. */
const MACROS = String.raw`
  .macro function name
    .globl \name
    .p2align 2
    \name:
  .endm
  .macro variable name
    .globl \name
    \name:
  .endm
#ifdef __x86_64__
  .macro result value
    movl $(\value), %eax
  .endm
  .macro increase value
    addl $(\value), %eax
  .endm
  .macro goto label
    jmp \label
  .endm
#else
  .macro result value
    mov w0, \value
  .endm
  .macro increase value
    add w0, w0, \value
  .endm
  .macro goto label
    b \label
  .endm
#endif
`;

/** Assembly as people write it, without `.subsections_via_symbols`. */
export function unflagged(text: string, flags: readonly string[] = []): SourceText {
  return asm(MACROS + text, flags);
}

/** Assembly that a linker may cut at every symbol, as a compiler's is. */
export function flagged(text: string, flags: readonly string[] = []): SourceText {
  return unflagged(`${text}\n.subsections_via_symbols`, flags);
}
