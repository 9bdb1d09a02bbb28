// Applies LC_DYLD_CHAINED_FIXUPS, where each pointer to be fixed holds its own target and the distance to the next.
#include "loader.h"

typedef struct {
  uint32_t version, starts, imports, names, import_count, import_format, name_format;
} Header;

typedef struct {
  uint32_t size;
  uint16_t page_size, pointer_format;
  uint64_t segment_offset;
  uint32_t max_valid_pointer;
  uint16_t page_count, page_starts[];
} __attribute__((packed)) SegmentStarts;

typedef struct {
  uint32_t ordinal : 8, weak : 1, name : 23;
} Import;

typedef struct {
  Import import;
  int32_t addend;
} ImportWithAddend;

typedef struct {
  uint64_t ordinal : 16, weak : 1, reserved : 15, name : 32;
  uint64_t addend;
} __attribute__((packed)) ImportWithAddend64;

typedef union {
  struct {
    uint64_t target : 36, high8 : 8, reserved : 7, next : 12, is_bind : 1;
  };
  struct {
    uint64_t import : 24, addend : 8;
  };
  uint64_t value;
} __attribute__((packed)) Pointer;

enum { IMPORT = 1, IMPORT_ADDEND = 2, IMPORT_ADDEND64 = 3 };
// A rebase's target is an address in the first format, and an offset from the Mach header in the second.
enum { POINTER_64 = 2, POINTER_64_OFFSET = 6 };
enum { NO_FIXUPS_IN_PAGE = 0xffff, STRIDE = 4, SPECIAL_ORDINALS = 15 };

// The highest values of the field stand for the negative ordinals.
static int signed_ordinal(unsigned ordinal, unsigned bits) {
  return ordinal >= (1u << bits) - SPECIAL_ORDINALS ? (int)ordinal - (1 << bits) : (int)ordinal;
}

static uintptr_t import_target(const Image *image, unsigned index) {
  const Header *header = (const Header *)image->chained_fixups.start;
  const void *table = image->chained_fixups.start + header->imports;
  const char *names = (const char *)image->chained_fixups.start + header->names;
  if (header->import_format == IMPORT_ADDEND64) {
    ImportWithAddend64 import = ((const ImportWithAddend64 *)table)[index];
    return resolve(image, names + import.name, signed_ordinal(import.ordinal, 16), import.weak) + import.addend;
  }
  ImportWithAddend entry = header->import_format == IMPORT ? (ImportWithAddend){((const Import *)table)[index]}
                                                           : ((const ImportWithAddend *)table)[index];
  Import import = entry.import;
  return resolve(image, names + import.name, signed_ordinal(import.ordinal, 8), import.weak) + entry.addend;
}

static void follow_chain(const Image *image, uint8_t *at, uintptr_t base) {
  for (bool more = true; more;) {
    Pointer pointer = *(Pointer *)at;
    ((Pointer *)at)->value = pointer.is_bind ? import_target(image, pointer.import) + pointer.addend
                                             : (base + pointer.target) | (uint64_t)pointer.high8 << 56;
    at += pointer.next * STRIDE;
    more = pointer.next;
  }
}

void apply_chained_fixups(const Image *image) {
  const Header *header = (const Header *)image->chained_fixups.start;
  if (!header) return;
  // The number of segments, then where each one's starts are.
  const uint32_t *table = (const uint32_t *)(image->chained_fixups.start + header->starts);
  for (unsigned i = 1; i <= table[0]; i++) {
    if (!table[i]) continue;
    const SegmentStarts *starts = (const SegmentStarts *)((const uint8_t *)table + table[i]);
    unsigned format = starts->pointer_format;
    if (format != POINTER_64 && format != POINTER_64_OFFSET) fail("chained pointer format %u", format);
    uintptr_t base = format == POINTER_64 ? image->slide : (uintptr_t)image->header;
    for (unsigned page = 0; page < starts->page_count; page++) {
      uint8_t *start = image->header + starts->segment_offset + (size_t)page * starts->page_size;
      if (starts->page_starts[page] != NO_FIXUPS_IN_PAGE) follow_chain(image, start + starts->page_starts[page], base);
    }
  }
}
