// Protocols, which the runtime compares by name, and the class of constant strings.
#include "objc.h"
#include <string.h>

struct ProtocolList {
  uintptr_t count;
  const struct Protocol *entries[];
};

typedef struct Protocol {
  Class *isa;
  const char *name;
  const struct ProtocolList *inherited;
} Protocol;

static bool lists(const struct ProtocolList *list, const Protocol *wanted) {
  for (uintptr_t i = 0; list && i < list->count; i++)
    if (!strcmp(list->entries[i]->name, wanted->name) || lists(list->entries[i]->inherited, wanted)) return true;
  return false;
}

// It does not see the protocols of categories.
DARWIN_FUNCTION(bool, class_conformsToProtocol, Class *class, const Protocol *protocol) {
  return lists(class->data->protocols, protocol);
}

DARWIN_FUNCTION(const char *, protocol_getName, const Protocol *protocol) { return protocol->name; }

// A program can read a constant string's fields, but cannot send it a message.
Class constant_string_class DARWIN("__CFConstantStringClassReference");
