// Finds the definition that an import binds to, in the export tries of the images or else in the system.
#include "leb128.h"
#include "loader.h"

enum { EXPORT_KIND_MASK = 3, EXPORT_ABSOLUTE = 2, EXPORT_WEAK_DEFINITION = 4, EXPORT_REEXPORT = 8, EXPORT_RESOLVER = 16 };

typedef struct {
  bool found, weak;
  uintptr_t address;
} Definition;

// Where the trie describes `name`, or NULL.
static uint8_t *find_in_trie(Range trie, const char *name) {
  for (uint8_t *node = trie.start; node && node < trie.end;) {
    uint64_t terminal_size = read_uleb(&node);
    if (!*name) return terminal_size ? node : NULL;
    uint8_t *edge = node + terminal_size;
    node = NULL;
    for (unsigned count = *edge++; count && !node; count--) {
      const char *label = (const char *)edge;
      edge += strlen(label) + 1;
      uint64_t child = read_uleb(&edge);
      if (starts_with(name, label)) node = trie.start + child, name += strlen(label);
    }
  }
  return NULL;
}

static Definition in_system(const char *name, const char *install_name) {
  void *address = import_address(name, install_name);
  return (Definition){address != NULL, .address = (uintptr_t)address};
}

static Definition in_image(const Image *image, const char *name);

static Definition in_dependency(const Dependency *dependency, const char *name) {
  if (dependency->missing) return (Definition){};
  return dependency->image ? in_image(dependency->image, name) : in_system(name, dependency->install_name);
}

static Definition in_image(const Image *image, const char *name) {
  uint8_t *at = find_in_trie(image->exports, name);
  if (at) {
    uint64_t flags = read_uleb(&at), value = read_uleb(&at);
    if (flags & EXPORT_RESOLVER) fail("%s has a resolver function, which needs a real Mac", name);
    if (flags & EXPORT_REEXPORT) return in_dependency(&image->dependencies[value - 1], *at ? (const char *)at : name);
    uintptr_t base = (flags & EXPORT_KIND_MASK) == EXPORT_ABSOLUTE ? 0 : (uintptr_t)image->header;
    return (Definition){true, flags & EXPORT_WEAK_DEFINITION, base + value};
  }
  Definition definition = {};
  for (unsigned i = 0; i < image->dependency_count && !definition.found; i++)
    if (image->dependencies[i].reexported) definition = in_dependency(&image->dependencies[i], name);
  return definition;
}

// The first definition in the order of loading. Where weak ones are coalesced, a strong one beats any before it.
static Definition in_any_image(const char *name, bool coalesce) {
  Definition first = {};
  FOR_EACH_IMAGE(image) {
    Definition definition = in_image(image, name);
    if (definition.found && !(coalesce && definition.weak)) return definition;
    if (!first.found) first = definition;
  }
  return first.found ? first : in_system(name, "");
}

uintptr_t resolve(const Image *image, const char *name, int ordinal, bool weak_import) {
  Definition definition;
  switch (ordinal) {
  case ORDINAL_SELF: definition = in_image(image, name); break;
  case ORDINAL_PROGRAM: definition = in_image(images, name); break;
  case ORDINAL_FLAT:
  case ORDINAL_WEAK: definition = in_any_image(name, ordinal == ORDINAL_WEAK); break;
  default: definition = in_dependency(&image->dependencies[ordinal - 1], name);
  }
  if (definition.found || weak_import) return definition.address;
  // The linker saw it in a stub of that library, so a Mac would have it.
  if (ordinal > 0 && is_system_library(image->dependencies[ordinal - 1].install_name))
    return (uintptr_t)unavailable_address(name);
  fail("symbol not found: %s", name);
}
