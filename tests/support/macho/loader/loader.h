// Runs a Mach-O program on Linux, on top of glibc and Debian's libc++. The program is linked with -no_fixup_chains.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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
  uint32_t n_strx;
  uint8_t n_type, n_sect;
  uint16_t n_desc;
  uint64_t n_value;
} Symbol;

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
  uint8_t *header; // where the Mach header is mapped
  uintptr_t slide;
  void *entry;
  const Segment *segments[32];
  const Section *sections[255];
  const char *dylibs[32];
  unsigned segment_count, section_count, dylib_count;
  const Symbol *symbols;
  uint32_t symbol_count;
  const char *strings;
  Range rebases, binds, weak_binds, lazy_binds;
} Image;

// The one program that this process runs.
extern Image image;

#define FOR_EACH(Type, item, range) \
  for (typeof(Type) *item = (Type *)(range).start, *item##_end = (Type *)(range).end; item < item##_end; item++)

// main.c
__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);

// image.c
void map_image(const char *path);
void protect_segments(void);
Range section_range(const Section *section);
Range section_named(const char *sectname); // empty if there is none
void *exported_address(const char *name);

// fixups.c
void apply_fixups(void);

// imports.c
void *import_address(const char *name, const char *dylib);

// thread-locals.c
void prepare_thread_locals(void);

// unwind.c
void register_unwind_info(void);

// frame-rules.c
#ifdef __aarch64__
enum { UNWIND_MODE_DWARF = 3, RETURN_ADDRESS_REGISTER = 30 };
#else
enum { UNWIND_MODE_DWARF = 4, RETURN_ADDRESS_REGISTER = 16 };
#endif
void write_frame_rules(uint8_t **out, uint32_t encoding, const uint8_t *function);

// objc-runtime.c
void register_objc_metadata(void);
void call_objc_load_methods(void);
