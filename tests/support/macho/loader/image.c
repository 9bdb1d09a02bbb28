// Reads the load commands and maps the segments.
#include "loader.h"
#include <endian.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define FAT_MAGIC 0xcafebabe
#define MH_MAGIC_64 0xfeedfacf
#define MH_EXECUTE 2
#define MH_DYLIB 6
#define LC_LOAD_DYLIB 0x0c
#define LC_ID_DYLIB 0x0d
#define LC_SEGMENT_64 0x19
#define LC_LOAD_WEAK_DYLIB 0x80000018
#define LC_RPATH 0x8000001c
#define LC_REEXPORT_DYLIB 0x8000001f
#define LC_DYLD_INFO_ONLY 0x80000022
#define LC_LOAD_UPWARD_DYLIB 0x80000023
#define LC_MAIN 0x80000028
#define LC_DYLD_EXPORTS_TRIE 0x80000033
#define LC_DYLD_CHAINED_FIXUPS 0x80000034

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

// Big-endian.
typedef struct {
  uint32_t magic, count;
  struct {
    uint32_t cputype, cpusubtype, offset, size, align;
  } slices[];
} FatHeader;

Image images[MAX_IMAGES];
unsigned image_count;

static uint8_t *read_file(const char *path) {
  struct stat status;
  int file = open(path, O_RDONLY);
  if (file < 0 || fstat(file, &status)) fail("cannot open %s: %m", path);
  uint8_t *bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
  if (bytes == MAP_FAILED) fail("cannot read %s: %m", path);
  close(file);
  return bytes;
}

static uint8_t *own_slice(uint8_t *file) {
  const FatHeader *fat = (const FatHeader *)file;
  for (unsigned i = 0; be32toh(fat->magic) == FAT_MAGIC && i < be32toh(fat->count); i++)
    if (be32toh(fat->slices[i].cputype) == CPU_TYPE) return file + be32toh(fat->slices[i].offset);
  return file;
}

// The string of a command that names a dylib or a run path.
static const char *path_in(const uint32_t *words) { return (const char *)words + words[2]; }

static Range file_range(uint8_t *file, const uint32_t *offset_and_size) {
  return (Range){file + offset_and_size[0], file + offset_and_size[0] + offset_and_size[1]};
}

static void read_command(Image *image, uint8_t *file, const uint32_t *words, uint64_t *entry_offset) {
  switch (words[0]) {
  case LC_SEGMENT_64: {
    const Segment *segment = (const Segment *)words;
    APPEND(image->segments, image->segment_count, segment);
    for (unsigned i = 0; i < segment->nsects; i++) APPEND(image->sections, image->section_count, &segment->sections[i]);
    break;
  }
  case LC_ID_DYLIB:
    image->install_name = path_in(words);
    break;
  case LC_LOAD_DYLIB:
  case LC_LOAD_WEAK_DYLIB:
  case LC_REEXPORT_DYLIB:
  case LC_LOAD_UPWARD_DYLIB: {
    Dependency dependency = {path_in(words), .weak = words[0] == LC_LOAD_WEAK_DYLIB,
                             .reexported = words[0] == LC_REEXPORT_DYLIB, .upward = words[0] == LC_LOAD_UPWARD_DYLIB};
    APPEND(image->dependencies, image->dependency_count, dependency);
    break;
  }
  case LC_RPATH:
    APPEND(image->run_paths, image->run_path_count, path_in(words));
    break;
  case LC_DYLD_INFO_ONLY:
    image->rebases = file_range(file, words + 2);
    image->binds = file_range(file, words + 4);
    image->weak_binds = file_range(file, words + 6);
    image->lazy_binds = file_range(file, words + 8);
    image->exports = file_range(file, words + 10);
    break;
  case LC_MAIN:
    *entry_offset = *(const uint64_t *)(words + 2);
    break;
  case LC_DYLD_CHAINED_FIXUPS:
    image->chained_fixups = file_range(file, words + 2);
    break;
  case LC_DYLD_EXPORTS_TRIE:
    image->exports = file_range(file, words + 2);
  }
}

// __PAGEZERO, the one segment with no access, is left out.
static void map_segments(Image *image, const uint8_t *file) {
  uint64_t low = UINT64_MAX, high = 0;
  for (unsigned i = 0; i < image->segment_count; i++) {
    const Segment *segment = image->segments[i];
    if (!segment->initprot) continue;
    if (segment->vmaddr < low) low = segment->vmaddr;
    if (segment->vmaddr + segment->vmsize > high) high = segment->vmaddr + segment->vmsize;
  }
  // Sections may ask for more alignment than a Linux page has.
  const uintptr_t alignment = 1 << 16;
  void *memory = mmap(NULL, high - low + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) fail("cannot map %s: %m", image->path);
  image->header = (uint8_t *)(((uintptr_t)memory + alignment - 1) & -alignment);
  image->slide = (uintptr_t)image->header - low;
  for (unsigned i = 0; i < image->segment_count; i++) {
    const Segment *segment = image->segments[i];
    memcpy((void *)(segment->vmaddr + image->slide), file + segment->fileoff, segment->filesize);
  }
}

Image *map_image(const char *path, const Image *loaded_by) {
  uint8_t *file = own_slice(read_file(path));
  const Header *header = (const Header *)file;
  uint32_t filetype = loaded_by ? MH_DYLIB : MH_EXECUTE;
  if (header->magic != MH_MAGIC_64 || header->filetype != filetype || header->cputype != CPU_TYPE)
    fail("%s is not a Mach-O %s for this architecture", path, loaded_by ? "dylib" : "program");
  APPEND(images, image_count, ((Image){realpath(path, NULL), .install_name = "", .loaded_by = loaded_by}));
  Image *image = &images[image_count - 1];
  uint64_t entry_offset = 0;
  const uint32_t *command = (const uint32_t *)(header + 1);
  for (unsigned i = 0; i < header->ncmds; i++, command += command[1] / 4)
    read_command(image, file, command, &entry_offset);
  if (!loaded_by && !entry_offset) fail("%s has no LC_MAIN", path);
  map_segments(image, file);
  image->entry = image->header + entry_offset;
  return image;
}

// Mach's protection bits have the same values as Linux's.
void protect_segments(const Image *image) {
  for (unsigned i = 0; i < image->segment_count; i++) {
    const Segment *segment = image->segments[i];
    if (!segment->initprot) continue;
    char *start = (char *)(segment->vmaddr + image->slide);
    if (segment->initprot & PROT_EXEC) __builtin___clear_cache(start, start + segment->vmsize);
    if (mprotect(start, segment->vmsize, segment->initprot)) fail("cannot protect %.16s: %m", segment->segname);
  }
}

Range section_range(const Image *image, const Section *section) {
  uint8_t *start = (uint8_t *)(section->addr + image->slide);
  return (Range){start, start + section->size};
}

Range section_named(const Image *image, const char *sectname) {
  for (unsigned i = 0; i < image->section_count; i++)
    if (!strncmp(image->sections[i]->sectname, sectname, 16)) return section_range(image, image->sections[i]);
  return (Range){NULL, NULL};
}
