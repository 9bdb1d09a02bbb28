// Runs a Mach-O program and its dylibs on Linux. glibc and Debian's libc++ stand in for the system's libraries.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// Marks a definition as what a program gets when it imports the C name `name`, ahead of any namesake in glibc.
#define DARWIN(name) __asm__("darwin_" name)
#define DARWIN_FUNCTION(Result, name, ...) Result darwin_##name(__VA_ARGS__)

typedef struct {
  char sectname[16], segname[16];
  uint64_t addr, size;
  uint32_t offset, align, reloff, nreloc, flags, reserved[3];
} Section;

typedef struct {
  uint32_t cmd, cmdsize;
  char segname[16];
  uint64_t vmaddr, vmsize, fileoff, filesize;
  uint32_t maxprot, initprot, nsects, flags;
  Section sections[];
} Segment;

typedef struct {
  uint8_t *start, *end;
} Range;

enum {
  S_MOD_INIT_FUNC_POINTERS = 0x09,
  S_MOD_TERM_FUNC_POINTERS = 0x0a,
  S_THREAD_LOCAL_REGULAR = 0x11,
  S_THREAD_LOCAL_ZEROFILL = 0x12,
  S_THREAD_LOCAL_VARIABLES = 0x13,
  S_INIT_FUNC_OFFSETS = 0x16,
};

typedef struct {
  const char *install_name;
  bool weak, reexported, upward;
  struct Image *image; // NULL for a library of the system, and for a weak one that is missing
  bool missing;
} Dependency;

enum { MAX_IMAGES = 32 };

// The program, or one of its dylibs.
typedef struct Image {
  const char *path, *install_name;
  const struct Image *loaded_by;
  uint8_t *header; // where the Mach header is mapped
  uintptr_t slide;
  void *entry;
  const Segment *segments[32];
  const Section *sections[255];
  Dependency dependencies[128];
  const char *run_paths[32];
  unsigned segment_count, section_count, dependency_count, run_path_count;
  Range rebases, binds, weak_binds, lazy_binds, chained_fixups, exports;
  Range thread_locals;
  bool initialized;
} Image;

// In the order of loading, so the program is first.
extern Image images[MAX_IMAGES];
extern unsigned image_count;

// Where an import is to be found, if not in the dependency of that number.
enum { ORDINAL_SELF = 0, ORDINAL_PROGRAM = -1, ORDINAL_FLAT = -2, ORDINAL_WEAK = -3 };

#define FOR_EACH(Type, item, range) \
  for (typeof(Type) *item = (Type *)(range).start, *item##_end = (Type *)(range).end; item < item##_end; item++)

#define FOR_EACH_IMAGE(image) for (Image *image = images; image < images + image_count; image++)

static inline bool starts_with(const char *text, const char *prefix) { return !strncmp(text, prefix, strlen(prefix)); }

// main.c
__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);

// image.c
Image *map_image(const char *path, const Image *loaded_by); // the program is loaded by none
void protect_segments(const Image *image);
Range section_range(const Image *image, const Section *section);
Range section_named(const Image *image, const char *sectname); // empty if there is none

// dependencies.c
void load_dependencies(Image *image);

// exports.c
uintptr_t resolve(const Image *image, const char *name, int ordinal, bool weak_import);

// fixups.c
void apply_fixups(const Image *image);

// chained-fixups.c
void apply_chained_fixups(const Image *image);

// imports.c
bool is_system_library(const char *install_name);
void *import_address(const char *name, const char *dylib);
void *unavailable_address(const char *name);

// thread-locals.c
void prepare_thread_locals(Image *image);

// unwind.c
void register_unwind_info(const Image *image);

// frame-rules.c
#ifdef __aarch64__
enum { UNWIND_MODE_DWARF = 3, RETURN_ADDRESS_REGISTER = 30 };
#else
enum { UNWIND_MODE_DWARF = 4, RETURN_ADDRESS_REGISTER = 16 };
#endif
void write_frame_rules(uint8_t **out, uint32_t encoding, const uint8_t *function);

// ns-object.c
void *empty_class(const char *name, bool meta);

// objc-runtime.c
void register_objc_metadata(const Image *image);
void call_objc_load_methods(const Image *image);
