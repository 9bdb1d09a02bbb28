// Entry points whose calling conventions C cannot express.
#ifdef __aarch64__
#include "thunks.h"

.macro FUNCTION name
  .globl \name
  .type \name, %function
\name:
.endm

.macro THUNK_TABLE name, routine, index_register
  .balign THUNK_SIZE
  FUNCTION \name
  .set index, 0
  .rept THUNK_COUNT
    .balign THUNK_SIZE
    mov \index_register, #index
    b \routine
    .set index, index + 1
  .endr
.endm

.macro EACH_REGISTER operation
  .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 30
    \operation x\n, [sp, #8 * \n]
  .endr
  .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
    \operation q\n, [sp, #256 + 16 * \n]
  .endr
.endm

// Calls a C function with the arguments as they are. Its result lands in x16; only x17 and x18 change besides.
.macro CALL_PRESERVING function
  sub sp, sp, #768
  EACH_REGISTER str
  bl \function
  mov x16, x0
  EACH_REGISTER ldr
  add sp, sp, #768
.endm

.text
FUNCTION darwin__tlv_bootstrap
  CALL_PRESERVING thread_local_address
  mov x0, x16
  ret

FUNCTION darwin_objc_msgSend
  CALL_PRESERVING method_for_message
  br x16

FUNCTION darwin_objc_msgSendSuper2
  CALL_PRESERVING method_for_super
  ldr x0, [x0]
  br x16

// Linux grows the stack without being probed.
FUNCTION darwin___chkstk_darwin
  ret

// glibc's setjmp would also save the signal mask, for which Apple's jmp_buf has no room.
FUNCTION darwin_setjmp
  b _setjmp

THUNK_TABLE unavailable_thunks, unavailable_called, x0
THUNK_TABLE this_returning_thunks, call_returning_this, x16

// Calls this_returning_targets[x16], which takes no argument on the stack, and returns its first argument.
call_returning_this:
  .cfi_startproc
  stp x0, x30, [sp, #-16]!
  .cfi_def_cfa_offset 16
  .cfi_offset x30, -8
  adrp x17, this_returning_targets
  add x17, x17, :lo12:this_returning_targets
  ldr x16, [x17, x16, lsl #3]
  blr x16
  ldp x0, x30, [sp], #16
  ret
  .cfi_endproc
#endif

.section .note.GNU-stack, "", %progbits
