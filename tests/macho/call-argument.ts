/** Calls its first argument from a standard frame. */
export const CALL_ARGUMENT = `
  #ifdef __x86_64__
    pushq %rbp
    .cfi_def_cfa_offset 16
    .cfi_offset %rbp, -16
    movq %rsp, %rbp
    .cfi_def_cfa_register %rbp
    callq *%rdi
    popq %rbp
  #else
    stp x29, x30, [sp, -16]!
    mov x29, sp
    .cfi_def_cfa w29, 16
    .cfi_offset w30, -8
    .cfi_offset w29, -16
    blr x0
    ldp x29, x30, [sp], 16
  #endif
    ret`;
