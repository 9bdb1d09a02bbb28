// Apple's arm64 passes every variadic argument on the stack, and its va_list is a plain pointer to them.
#ifdef __aarch64__
#include "loader.h"
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

// A Linux va_list with no register arguments left reads the same slots.
static va_list from_stack(void *arguments) {
  struct {
    void *stack, *gr_top, *vr_top;
    int gr_offs, vr_offs;
  } fields = {.stack = arguments};
  va_list list;
  memcpy(&list, &fields, sizeof list);
  return list;
}

// Where the caller's stack arguments start: the first field of a Linux va_list, however many registers are left.
#define STACK_ARGUMENTS \
  ({ \
    va_list list; \
    va_start(list); \
    void *stack; \
    memcpy(&stack, &list, sizeof stack); \
    va_end(list); \
    stack; \
  })

#define LIST(...) __VA_ARGS__

// Defines `name(parameters, ...)` and `v_name(parameters, va_list)` through glibc's `function`.
#define FORWARD(name, v_name, function, parameters, arguments) \
  DARWIN_FUNCTION(int, name, LIST parameters, ...) { return function(LIST arguments, from_stack(STACK_ARGUMENTS)); } \
  DARWIN_FUNCTION(int, v_name, LIST parameters, void *list) { return function(LIST arguments, from_stack(list)); }

typedef const char *Text;

FORWARD(printf, vprintf, vprintf, (Text format), (format))
FORWARD(fprintf, vfprintf, vfprintf, (FILE *file, Text format), (file, format))
FORWARD(dprintf, vdprintf, vdprintf, (int file, Text format), (file, format))
FORWARD(sprintf, vsprintf, vsprintf, (char *out, Text format), (out, format))
FORWARD(snprintf, vsnprintf, vsnprintf, (char *out, size_t size, Text format), (out, size, format))
FORWARD(asprintf, vasprintf, vasprintf, (char **out, Text format), (out, format))
FORWARD(sscanf, vsscanf, vsscanf, (Text in, Text format), (in, format))
// glibc's headers rename sscanf, by version.
FORWARD(__isoc99_sscanf, __isoc99_vsscanf, vsscanf, (Text in, Text format), (in, format))
FORWARD(__isoc23_sscanf, __isoc23_vsscanf, vsscanf, (Text in, Text format), (in, format))

DARWIN_FUNCTION(int, open, Text path, int flags, ...) { return open(path, flags, *(int *)STACK_ARGUMENTS); }

DARWIN_FUNCTION(int, fcntl, int file, int command, ...) { return fcntl(file, command, *(long *)STACK_ARGUMENTS); }
#endif
