// Entry points whose calling conventions C cannot express.
#ifdef __x86_64__
#include "thunks.h"

.macro FUNCTION name
  .globl \name
  .type \name, @function
\name:
.endm

// Calls a C function with the arguments as they are. Its result lands in one register; no other changes.
.macro CALL_PRESERVING function, result
  push %rbp
  mov %rsp, %rbp
  .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
    push %\register
  .endr
  sub $512, %rsp
  and $-16, %rsp
  fxsave (%rsp)
  call \function
  fxrstor (%rsp)
  lea -72(%rbp), %rsp
  mov %rax, %rbp
  .irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
    pop %\register
  .endr
  mov %rbp, \result
  pop %rbp
.endm

.text
FUNCTION darwin__tlv_bootstrap
  CALL_PRESERVING thread_local_address, %rax
  ret

FUNCTION darwin_objc_msgSend
  CALL_PRESERVING method_for_message, %r11
  jmp *%r11

FUNCTION darwin_objc_msgSendSuper2
  CALL_PRESERVING method_for_super, %r11
  mov (%rdi), %rdi
  jmp *%r11

// Linux grows the stack without being probed.
FUNCTION darwin____chkstk_darwin
  ret

// glibc's setjmp would also save the signal mask, for which Apple's jmp_buf has no room.
FUNCTION darwin_setjmp
  jmp _setjmp@PLT

.balign THUNK_SIZE
FUNCTION unavailable_thunks
  .set index, 0
  .rept THUNK_COUNT
    .balign THUNK_SIZE
    mov $index, %edi
    jmp unavailable_called
    .set index, index + 1
  .endr
#endif

.section .note.GNU-stack, "", @progbits
