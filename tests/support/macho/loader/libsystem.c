// What Apple's C library has and glibc lacks, as far as compilers and the real libraries in the tests call for it.
// Constants and structures are not translated: a call such as mmap or stat takes Linux's.
#include "loader.h"
#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uintptr_t stack_guard DARWIN("__stack_chk_guard") = 0x5ca1ab1e0ddba100;

FILE *standard_input DARWIN("__stdinp");
FILE *standard_output DARWIN("__stdoutp");
FILE *standard_error DARWIN("__stderrp");

__attribute__((constructor)) static void name_streams(void) {
  standard_input = stdin;
  standard_output = stdout;
  standard_error = stderr;
}

// glibc has atexit only in its static part.
DARWIN_FUNCTION(int, atexit, void (*function)(void)) { return atexit(function); }

DARWIN_FUNCTION(int *, __error, void) { return &errno; }

DARWIN_FUNCTION(void, __assert_rtn, const char *function, const char *file, int line, const char *condition) {
  fail("%s:%d: %s: assertion failed: %s", file, line, function, condition);
}

DARWIN_FUNCTION(size_t, malloc_size, void *block) { return malloc_usable_size(block); }

DARWIN_FUNCTION(void, __bzero, void *out, size_t size) { memset(out, 0, size); }

DARWIN_FUNCTION(int, memset_s, void *out, size_t capacity, int byte, size_t size) {
  memset(out, byte, size < capacity ? size : capacity);
  return size > capacity ? EOVERFLOW : 0;
}

DARWIN_FUNCTION(void, memset_pattern16, uint8_t *out, const uint8_t *pattern, size_t size) {
  for (size_t i = 0; i < size; i++) out[i] = pattern[i % 16];
}

DARWIN_FUNCTION(double, __exp10, double x) { return exp10(x); }
DARWIN_FUNCTION(float, __exp10f, float x) { return exp10f(x); }

typedef struct { double sine, cosine; } SinCos;
typedef struct { float sine, cosine; } SinCosF;

DARWIN_FUNCTION(SinCos, __sincos_stret, double x) { return (SinCos){sin(x), cos(x)}; }
DARWIN_FUNCTION(SinCosF, __sincosf_stret, float x) { return (SinCosF){sinf(x), cosf(x)}; }

// For one thread. Callers test for the final value inline.
DARWIN_FUNCTION(void, dispatch_once_f, intptr_t *predicate, void *context, void (*function)(void *)) {
  if (*predicate == -1) return;
  function(context);
  *predicate = -1;
}

typedef struct {
  void *isa;
  int32_t flags, reserved;
  void (*invoke)(void *block);
} Block;

DARWIN_FUNCTION(void, dispatch_once, intptr_t *predicate, Block *block) {
  darwin_dispatch_once_f(predicate, block, block->invoke);
}

// Kotlin makes a log as it starts. Nothing here writes to one.
DARWIN_FUNCTION(void *, os_log_create, const char *subsystem, const char *category) { return NULL; }

#define DARWIN_RTLD_DEFAULT ((void *)-2)

DARWIN_FUNCTION(void *, dlsym, void *handle, const char *name) {
  if (handle != DARWIN_RTLD_DEFAULT) return dlsym(handle, name);
  char symbol[sizeof "_" + strlen(name)];
  sprintf(symbol, "_%s", name);
  return (void *)resolve(images, symbol, ORDINAL_FLAT, true);
}

typedef struct { uint32_t platform, version; } BuildVersion;

// What compiler-rt asks on behalf of @available. This system passes for macOS 14.0.
DARWIN_FUNCTION(bool, _availability_version_check, uint32_t count, const BuildVersion *versions) {
  return versions[0].version <= 14 << 16;
}

// Only code built with Apple's headers uses this name, and it expects Apple's struct stat.
int fstat_inode64(void) DARWIN("fstat$INODE64");
int fstat_inode64(void) { fail("fstat was called, and needs a real Mac"); }
