// Lets exceptions pass through an image. Linux's unwinder knows only DWARF, so each entry of __unwind_info becomes
// an FDE. An FDE of __eh_frame is registered only when an entry points at it.
#include "loader.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  uint32_t version, encodings, encoding_count, personalities, personality_count, index, index_count;
} Header;

typedef struct {
  uint32_t function, page, lsdas;
} IndexEntry;

typedef struct {
  uint32_t kind;
  uint16_t entries, entry_count, encodings, encoding_count;
} Page;

typedef struct {
  uint32_t function, value; // an encoding in a page; the LSDA's offset in the LSDA table
} Entry;

enum { PAGE_REGULAR = 2, HAS_LSDA = 0x40000000, DW_EH_PE_absptr = 0, MAX_FRAME_SIZE = 192 };

void __register_frame(const void *fde);

// The image that is being registered, and its __unwind_info.
static const Image *image;
static uint8_t *info;

#define AT(Type, offset) ((const Type *)(info + (offset)))
#define PUT(out, Type, value) (memcpy(out, &(Type){value}, sizeof(Type)), out += sizeof(Type))

static Entry page_entry(uint32_t base, uint32_t page_offset, unsigned i) {
  const Header *header = AT(Header, 0);
  const Page *page = AT(Page, page_offset);
  if (page->kind == PAGE_REGULAR) return AT(Entry, page_offset + page->entries)[i];
  uint32_t word = AT(uint32_t, page_offset + page->entries)[i], choice = word >> 24;
  uint32_t encoding = choice < header->encoding_count
                          ? AT(uint32_t, header->encodings)[choice]
                          : AT(uint32_t, page_offset + page->encodings)[choice - header->encoding_count];
  return (Entry){base + (word & 0xffffff), encoding};
}

static void *personality_of(Entry entry) {
  unsigned number = entry.value >> 28 & 3;
  return number ? *(void **)(image->header + AT(uint32_t, AT(Header, 0)->personalities)[number - 1]) : NULL;
}

static void *lsda_of(Entry entry, const IndexEntry *index) {
  if (!(entry.value & HAS_LSDA)) return NULL;
  for (const Entry *lsda = AT(Entry, index[0].lsdas); lsda < AT(Entry, index[1].lsdas); lsda++)
    if (lsda->function == entry.function) return image->header + lsda->value;
  fail("the function at %#x should have an LSDA", entry.function);
}

// Pads a record with DW_CFA_nop and fills in its length.
static uint8_t *end_record(uint8_t *record, uint8_t *out) {
  while ((out - record) % 8) *out++ = 0;
  *(uint32_t *)record = out - record - 4;
  return out;
}

static uint8_t *write_cie(uint8_t *cie, void *personality) {
  uint8_t *out = cie + 4;
  PUT(out, uint32_t, 0);
  *out++ = 1; // version
  out = (uint8_t *)stpcpy((char *)out, personality ? "zLP" : "zL") + 1;
  *out++ = 1;    // code alignment
  *out++ = 0x78; // data alignment, -8
  *out++ = RETURN_ADDRESS_REGISTER;
  *out++ = personality ? 10 : 1;
  *out++ = DW_EH_PE_absptr;
  if (personality) *out++ = DW_EH_PE_absptr, PUT(out, void *, personality);
  return end_record(cie, out);
}

static void register_entry(Entry entry, uint32_t end, const IndexEntry *index) {
  unsigned mode = entry.value >> 24 & 15;
  if (!mode) return;
  if (mode == UNWIND_MODE_DWARF)
    return __register_frame(section_named(image, "__eh_frame").start + (entry.value & 0xffffff));
  uint8_t *cie = malloc(MAX_FRAME_SIZE), *fde = write_cie(cie, personality_of(entry)), *out = fde + 4;
  PUT(out, uint32_t, fde + 4 - cie);
  PUT(out, void *, image->header + entry.function);
  PUT(out, uint64_t, end - entry.function);
  *out++ = sizeof(void *);
  PUT(out, void *, lsda_of(entry, index));
  write_frame_rules(&out, entry.value, image->header + entry.function);
  end_record(fde, out);
  __register_frame(fde);
}

void register_unwind_info(const Image *registered) {
  image = registered;
  info = section_named(image, "__unwind_info").start;
  if (!info) return;
  const Header *header = AT(Header, 0);
  // The last index entry only marks where the one before it ends.
  for (unsigned page = 0; page + 1 < header->index_count; page++) {
    const IndexEntry *index = AT(IndexEntry, header->index) + page;
    unsigned count = AT(Page, index->page)->entry_count;
    for (unsigned i = 0; i < count; i++) {
      uint32_t end = i + 1 < count ? page_entry(index->function, index->page, i + 1).function : index[1].function;
      register_entry(page_entry(index->function, index->page, i), end, index);
    }
  }
}
