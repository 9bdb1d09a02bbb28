// Finds what stands in for each symbol that an image imports from the system.
#include "loader.h"
#include "thunks.h"
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The install name of a library whose symbols link, but stop the program when called.
#define UNAVAILABLE "/unavailable"
#define CLASS_PREFIX "_OBJC_CLASS_$_"
#define METACLASS_PREFIX "_OBJC_METACLASS_$_"

extern char unavailable_thunks[];

static const char *unavailable_names[THUNK_COUNT];

bool is_system_library(const char *install_name) {
  return starts_with(install_name, "/usr/lib/") || starts_with(install_name, "/System/") ||
         !strcmp(install_name, UNAVAILABLE);
}

void unavailable_called(unsigned index) { fail("%s was called, and needs a real Mac", unavailable_names[index]); }

static void *thunk_for(const void *value, const void **values, char *thunks) {
  for (unsigned i = 0; i < THUNK_COUNT; i++) {
    if (!values[i]) values[i] = value;
    if (values[i] == value) return thunks + i * THUNK_SIZE;
  }
  fail("out of thunks; raise THUNK_COUNT");
}

#ifdef __aarch64__
extern char this_returning_thunks[];
const void *this_returning_targets[THUNK_COUNT];

char *__cxa_demangle(const char *name, char *buffer, size_t *length, int *status);

// On Apple's arm64, constructors and destructors return `this`, and callers rely on it. Linux's do not.
static bool returns_this(const char *name) {
  if (strncmp(name, "_ZN", 3)) return false;
  char *text = __cxa_demangle(name, NULL, NULL, NULL);
  if (!text) return false;
  // Drop the parameters and template arguments, leaving "std::__1::locale::locale" or "std::exception::~exception".
  char *out = text;
  int depth = 0;
  for (char *in = text; *in && (*in != '(' || depth); in++) {
    depth += *in == '<';
    if (!depth) *out++ = *in;
    depth -= *in == '>';
  }
  *out = 0;
  char *member = strrchr(text, ':');
  bool result = false;
  if (member) {
    member[-1] = 0;
    char *scope = strrchr(text, ':');
    result = member[1] == '~' || !strcmp(member + 1, scope ? scope + 1 : text);
  }
  free(text);
  return result;
}
#endif

// A class can be subclassed and given categories, and anything else stops the program when it is called.
void *unavailable_address(const char *name) {
  if (starts_with(name, CLASS_PREFIX)) return empty_class(name + strlen(CLASS_PREFIX), false);
  if (starts_with(name, METACLASS_PREFIX)) return empty_class(name + strlen(METACLASS_PREFIX), true);
  return thunk_for(name, (const void **)unavailable_names, unavailable_thunks);
}

void *import_address(const char *name, const char *dylib) {
  if (!strcmp(dylib, UNAVAILABLE) || !strcmp(name, "dyld_stub_binder")) return unavailable_address(name);
  if (*name++ != '_') return NULL;
  char replacement[sizeof "darwin_" + strlen(name)];
  sprintf(replacement, "darwin_%s", name);
  void *address = dlsym(RTLD_DEFAULT, replacement) ?: dlsym(RTLD_DEFAULT, name);
#ifdef __aarch64__
  if (address && returns_this(name)) return thunk_for(address, this_returning_targets, this_returning_thunks);
#endif
  return address;
}
