// Reads the load commands and maps the segments.
#include "loader.h"
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#define MH_MAGIC_64 0xfeedfacf
#define MH_EXECUTE 2
#define LC_SYMTAB 0x02
#define LC_LOAD_DYLIB 0x0c
#define LC_SEGMENT_64 0x19
#define LC_LOAD_WEAK_DYLIB 0x80000018
#define LC_DYLD_INFO_ONLY 0x80000022
#define LC_MAIN 0x80000028
#define LC_DYLD_CHAINED_FIXUPS 0x80000034
#define N_SECT_EXT 0x0f

#ifdef __aarch64__
#define CPU_TYPE 0x0100000c
#else
#define CPU_TYPE 0x01000007
#endif

#define APPEND(array, count, value) \
  (count < sizeof array / sizeof *array ? (void)(array[count++] = value) : fail("too many entries in " #array))

typedef struct {
  uint32_t magic, cputype, cpusubtype, filetype, ncmds, sizeofcmds, flags, reserved;
} Header;

Image image;

static uint8_t *read_file(const char *path) {
  struct stat status;
  int file = open(path, O_RDONLY);
  if (file < 0 || fstat(file, &status)) fail("cannot open %s: %m", path);
  uint8_t *bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
  if (bytes == MAP_FAILED) fail("cannot read %s: %m", path);
  return bytes;
}

static Range file_range(uint8_t *file, const uint32_t *offset_and_size) {
  return (Range){file + offset_and_size[0], file + offset_and_size[0] + offset_and_size[1]};
}

static void read_command(uint8_t *file, const uint32_t *words, uint64_t *entry_offset) {
  switch (words[0]) {
  case LC_SEGMENT_64: {
    const Segment *segment = (const Segment *)words;
    APPEND(image.segments, image.segment_count, segment);
    for (unsigned i = 0; i < segment->nsects; i++) APPEND(image.sections, image.section_count, &segment->sections[i]);
    break;
  }
  case LC_SYMTAB:
    image.symbols = (const Symbol *)(file + words[2]);
    image.symbol_count = words[3];
    image.strings = (const char *)file + words[4];
    break;
  case LC_LOAD_DYLIB:
  case LC_LOAD_WEAK_DYLIB:
    APPEND(image.dylibs, image.dylib_count, (const char *)words + words[2]);
    break;
  case LC_DYLD_INFO_ONLY:
    image.rebases = file_range(file, words + 2);
    image.binds = file_range(file, words + 4);
    image.weak_binds = file_range(file, words + 6);
    image.lazy_binds = file_range(file, words + 8);
    break;
  case LC_MAIN:
    *entry_offset = *(const uint64_t *)(words + 2);
    break;
  case LC_DYLD_CHAINED_FIXUPS:
    fail("chained fixups are not supported; link with -no_fixup_chains");
  }
}

// __PAGEZERO, the one segment with no access, is left out.
static void map_segments(const uint8_t *file) {
  uint64_t low = UINT64_MAX, high = 0;
  for (unsigned i = 0; i < image.segment_count; i++) {
    const Segment *segment = image.segments[i];
    if (!segment->initprot) continue;
    if (segment->vmaddr < low) low = segment->vmaddr;
    if (segment->vmaddr + segment->vmsize > high) high = segment->vmaddr + segment->vmsize;
  }
  // Sections may ask for more alignment than a Linux page has.
  const uintptr_t alignment = 1 << 16;
  void *memory = mmap(NULL, high - low + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) fail("cannot map the program: %m");
  image.header = (uint8_t *)(((uintptr_t)memory + alignment - 1) & -alignment);
  image.slide = (uintptr_t)image.header - low;
  for (unsigned i = 0; i < image.segment_count; i++) {
    const Segment *segment = image.segments[i];
    memcpy((void *)(segment->vmaddr + image.slide), file + segment->fileoff, segment->filesize);
  }
}

void map_image(const char *path) {
  uint8_t *file = read_file(path);
  const Header *header = (const Header *)file;
  if (header->magic != MH_MAGIC_64 || header->filetype != MH_EXECUTE || header->cputype != CPU_TYPE)
    fail("%s is not a Mach-O program for this architecture", path);
  uint64_t entry_offset = 0;
  const uint32_t *command = (const uint32_t *)(header + 1);
  for (unsigned i = 0; i < header->ncmds; i++, command += command[1] / 4) read_command(file, command, &entry_offset);
  if (!entry_offset) fail("%s has no LC_MAIN", path);
  map_segments(file);
  image.entry = image.header + entry_offset;
}

// Mach's protection bits have the same values as Linux's.
void protect_segments(void) {
  for (unsigned i = 0; i < image.segment_count; i++) {
    const Segment *segment = image.segments[i];
    if (!segment->initprot) continue;
    char *start = (char *)(segment->vmaddr + image.slide);
    if (segment->initprot & PROT_EXEC) __builtin___clear_cache(start, start + segment->vmsize);
    if (mprotect(start, segment->vmsize, segment->initprot)) fail("cannot protect %.16s: %m", segment->segname);
  }
}

Range section_range(const Section *section) {
  uint8_t *start = (uint8_t *)(section->addr + image.slide);
  return (Range){start, start + section->size};
}

Range section_named(const char *sectname) {
  for (unsigned i = 0; i < image.section_count; i++)
    if (!strncmp(image.sections[i]->sectname, sectname, 16)) return section_range(image.sections[i]);
  return (Range){NULL, NULL};
}

void *exported_address(const char *name) {
  for (const Symbol *symbol = image.symbols; symbol < image.symbols + image.symbol_count; symbol++)
    if (symbol->n_type == N_SECT_EXT && !strcmp(image.strings + symbol->n_strx, name))
      return (void *)(symbol->n_value + image.slide);
  return NULL;
}
