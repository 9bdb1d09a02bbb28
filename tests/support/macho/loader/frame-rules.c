// Says in DWARF call frame instructions what a compact unwind encoding says: the state of a frame after its prologue.
#include "leb128.h"
#include "loader.h"
#include <string.h>

enum { DW_CFA_offset_extended = 0x05, DW_CFA_def_cfa = 0x0c };

static void define_cfa(uint8_t **out, unsigned base, unsigned offset) {
  *(*out)++ = DW_CFA_def_cfa;
  write_uleb(out, base);
  write_uleb(out, offset);
}

// Slots are 8 bytes each, and count down from the CFA.
static void saved_in_slot(uint8_t **out, unsigned reg, unsigned slot) {
  *(*out)++ = DW_CFA_offset_extended;
  write_uleb(out, reg);
  write_uleb(out, slot);
}

static unsigned bits(uint32_t encoding, unsigned low, unsigned count) { return encoding >> low & ((1u << count) - 1); }

#ifdef __aarch64__
enum { MODE_FRAMELESS = 2, MODE_FRAME = 4 };
enum { X19 = 19, FP = 29, LR = 30, SP = 31, D8 = 72 };

void write_frame_rules(uint8_t **out, uint32_t encoding, const uint8_t *function) {
  unsigned mode = bits(encoding, 24, 4), slot = 0;
  if (mode == MODE_FRAME) {
    define_cfa(out, FP, 16);
    saved_in_slot(out, LR, ++slot);
    saved_in_slot(out, FP, ++slot);
  } else if (mode == MODE_FRAMELESS) {
    define_cfa(out, SP, 16 * bits(encoding, 12, 12));
  } else {
    fail("unknown unwind encoding %#x", encoding);
  }
  // One bit for each pair: x19 to x28 from bit 0, d8 to d15 from bit 8.
  for (unsigned bit = 0; bit < 12; bit++) {
    if (!bits(encoding, bit, 1)) continue;
    unsigned first = bit < 8 ? X19 + 2 * bit : D8 + 2 * (bit - 8);
    saved_in_slot(out, first, ++slot);
    saved_in_slot(out, first + 1, ++slot);
  }
}
#else
enum { MODE_RBP_FRAME = 1, MODE_STACK_IMMD = 2, MODE_STACK_IND = 3 };
enum { RBX = 3, RBP = 6, RSP = 7, R12 = 12, R13, R14, R15 };

// In the order that encodings number them.
static const uint8_t CALLEE_SAVED[] = {RBX, R12, R13, R14, R15, RBP};

static void write_rbp_frame(uint8_t **out, uint32_t encoding) {
  define_cfa(out, RBP, 16);
  saved_in_slot(out, RBP, 2);
  for (unsigned i = 0; i < 5; i++) {
    unsigned number = bits(encoding, 3 * i, 3);
    if (number) saved_in_slot(out, CALLEE_SAVED[number - 1], 2 + bits(encoding, 16, 8) - i);
  }
}

// The pushed registers are a permutation in mixed radix: each digit picks one of the registers not picked yet.
static void write_frameless(uint8_t **out, uint32_t encoding, unsigned stack_size) {
  unsigned count = bits(encoding, 10, 3), permutation = bits(encoding, 0, 10), digits[8];
  for (unsigned i = count; i--; permutation /= 6 - i) digits[i] = permutation % (6 - i);
  uint8_t left[6];
  memcpy(left, CALLEE_SAVED, sizeof left);
  define_cfa(out, RSP, stack_size);
  for (unsigned i = 0; i < count; i++) {
    saved_in_slot(out, left[digits[i]], 1 + count - i);
    memmove(left + digits[i], left + digits[i] + 1, 5 - digits[i]);
  }
}

void write_frame_rules(uint8_t **out, uint32_t encoding, const uint8_t *function) {
  saved_in_slot(out, RETURN_ADDRESS_REGISTER, 1);
  switch (bits(encoding, 24, 4)) {
  case MODE_RBP_FRAME:
    return write_rbp_frame(out, encoding);
  case MODE_STACK_IMMD:
    return write_frameless(out, encoding, 8 * bits(encoding, 16, 8));
  case MODE_STACK_IND: {
    // The size is the operand of the prologue's `sub`.
    uint32_t size;
    memcpy(&size, function + bits(encoding, 16, 8), sizeof size);
    return write_frameless(out, encoding, size + 8 * bits(encoding, 13, 3));
  }
  default:
    fail("unknown unwind encoding %#x", encoding);
  }
}
#endif
