// Interprets the rebase and bind opcodes of LC_DYLD_INFO_ONLY. Lazy binds are done at once.
#include "leb128.h"
#include "loader.h"
#include <string.h>

enum {
  REBASE_DONE,
  REBASE_SET_TYPE_IMM,
  REBASE_SET_SEGMENT_AND_OFFSET_ULEB,
  REBASE_ADD_ADDR_ULEB,
  REBASE_ADD_ADDR_IMM_SCALED,
  REBASE_DO_IMM_TIMES,
  REBASE_DO_ULEB_TIMES,
  REBASE_DO_ADD_ADDR_ULEB,
  REBASE_DO_ULEB_TIMES_SKIPPING_ULEB,
};

enum {
  BIND_DONE,
  BIND_SET_DYLIB_ORDINAL_IMM,
  BIND_SET_DYLIB_ORDINAL_ULEB,
  BIND_SET_DYLIB_SPECIAL_IMM,
  BIND_SET_SYMBOL_TRAILING_FLAGS_IMM,
  BIND_SET_TYPE_IMM,
  BIND_SET_ADDEND_SLEB,
  BIND_SET_SEGMENT_AND_OFFSET_ULEB,
  BIND_ADD_ADDR_ULEB,
  BIND_DO,
  BIND_DO_ADD_ADDR_ULEB,
  BIND_DO_ADD_ADDR_IMM_SCALED,
  BIND_DO_ULEB_TIMES_SKIPPING_ULEB,
};

enum { TYPE_POINTER = 1, BIND_SYMBOL_FLAGS_WEAK_IMPORT = 1 };

typedef uint64_t __attribute__((aligned(1))) Slot;

static uintptr_t segment_start(const Image *image, unsigned index) {
  return image->segments[index]->vmaddr + image->slide;
}

static void rebase(const Image *image, Range opcodes) {
  uintptr_t address = 0;
  for (uint8_t *at = opcodes.start; at < opcodes.end;) {
    unsigned opcode = *at >> 4, immediate = *at++ & 15;
    uint64_t count = 0, skip = 0;
    switch (opcode) {
    case REBASE_DONE: return;
    case REBASE_SET_TYPE_IMM: if (immediate != TYPE_POINTER) fail("rebase type %u", immediate); break;
    case REBASE_SET_SEGMENT_AND_OFFSET_ULEB: address = segment_start(image, immediate) + read_uleb(&at); break;
    case REBASE_ADD_ADDR_ULEB: address += read_uleb(&at); break;
    case REBASE_ADD_ADDR_IMM_SCALED: address += immediate * sizeof(Slot); break;
    case REBASE_DO_IMM_TIMES: count = immediate; break;
    case REBASE_DO_ULEB_TIMES: count = read_uleb(&at); break;
    case REBASE_DO_ADD_ADDR_ULEB: count = 1, skip = read_uleb(&at); break;
    case REBASE_DO_ULEB_TIMES_SKIPPING_ULEB: count = read_uleb(&at), skip = read_uleb(&at); break;
    default: fail("rebase opcode %u", opcode);
    }
    for (; count; count--, address += sizeof(Slot) + skip) *(Slot *)address += image->slide;
  }
}

// The opcodes of weak binds name no ordinal, so the caller gives the one to start with.
static void bind(const Image *image, Range opcodes, int ordinal) {
  uintptr_t address = 0, addend = 0;
  unsigned flags = 0;
  const char *name = NULL;
  for (uint8_t *at = opcodes.start; at < opcodes.end;) {
    unsigned opcode = *at >> 4, immediate = *at++ & 15;
    uint64_t count = 0, skip = 0;
    switch (opcode) {
    case BIND_DONE: break; // it also separates lazy binds
    case BIND_SET_DYLIB_ORDINAL_IMM: ordinal = immediate; break;
    case BIND_SET_DYLIB_ORDINAL_ULEB: ordinal = read_uleb(&at); break;
    case BIND_SET_DYLIB_SPECIAL_IMM: ordinal = immediate ? (int8_t)(immediate | 0xf0) : ORDINAL_SELF; break;
    case BIND_SET_SYMBOL_TRAILING_FLAGS_IMM: name = (char *)at, flags = immediate, at += strlen(name) + 1; break;
    case BIND_SET_TYPE_IMM: if (immediate != TYPE_POINTER) fail("bind type %u", immediate); break;
    case BIND_SET_ADDEND_SLEB: addend = read_leb128(&at, true); break;
    case BIND_SET_SEGMENT_AND_OFFSET_ULEB: address = segment_start(image, immediate) + read_uleb(&at); break;
    case BIND_ADD_ADDR_ULEB: address += read_uleb(&at); break;
    case BIND_DO: count = 1; break;
    case BIND_DO_ADD_ADDR_ULEB: count = 1, skip = read_uleb(&at); break;
    case BIND_DO_ADD_ADDR_IMM_SCALED: count = 1, skip = immediate * sizeof(Slot); break;
    case BIND_DO_ULEB_TIMES_SKIPPING_ULEB: count = read_uleb(&at), skip = read_uleb(&at); break;
    default: fail("bind opcode %u", opcode);
    }
    for (; count; count--, address += sizeof(Slot) + skip)
      *(Slot *)address = resolve(image, name, ordinal, flags & BIND_SYMBOL_FLAGS_WEAK_IMPORT) + addend;
  }
}

void apply_fixups(const Image *image) {
  rebase(image, image->rebases);
  bind(image, image->binds, ORDINAL_SELF);
  bind(image, image->lazy_binds, ORDINAL_SELF);
  bind(image, image->weak_binds, ORDINAL_WEAK);
}
