// Enough of an Objective-C runtime for classes, categories, +load, +initialize and messages, on one thread.
#include "objc.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char *name;
  Class *class;
  const List *instance_methods, *class_methods;
} Category;

typedef struct {
  uint32_t *offset;
  const char *name, *type;
  uint32_t log2_alignment, size;
} Ivar;

typedef struct {
  Object *receiver;
  Class *current_class;
} Super;

typedef struct Attachment {
  const List *methods;
  struct Attachment *next;
} Attachment;

typedef struct ClassState {
  Attachment *method_lists; // the latest category first, the class's own last
  uint32_t instance_size;
  bool loaded, initialized;
} ClassState;

typedef void *Implementation(void *receiver, Selector selector);

DARWIN_FUNCTION(Selector, sel_registerName, const char *name) {
  static struct Interned {
    struct Interned *next;
    char name[];
  } *all;
  for (struct Interned *known = all; known; known = known->next)
    if (!strcmp(known->name, name)) return known->name;
  struct Interned *added = malloc(sizeof *added + strlen(name) + 1);
  added->next = all;
  all = added;
  return strcpy(added->name, name);
}

static void *follow(const int32_t *distance) { return (char *)distance + *distance; }

static Method method_at(const List *list, unsigned index) {
  if (list->entry_size_and_flags == sizeof(Method)) return ((const Method *)(list + 1))[index];
  if (list->entry_size_and_flags != (RELATIVE_METHODS | sizeof(RelativeMethod))) fail("unknown kind of method list");
  const RelativeMethod *method = (const RelativeMethod *)(list + 1) + index;
  return (Method){*(const char **)follow(&method->name), follow(&method->types), follow(&method->implementation)};
}

static void *find_in_list(const List *list, const char *name) {
  for (unsigned i = 0; list && i < list->count; i++) {
    Method method = method_at(list, i);
    if (!strcmp(method.name, name)) return method.implementation;
  }
  return NULL;
}

static void attach(ClassState *state, const List *methods) {
  Attachment *added = malloc(sizeof *added);
  *added = (Attachment){methods, state->method_lists};
  state->method_lists = added;
}

// A superclass may have instance variables that the compiler of its subclass could not see. Returns the new size.
static uint32_t slide_ivars(const ClassData *data, uint32_t inherited_size) {
  if (inherited_size <= data->instance_start) return data->instance_size;
  uint32_t slide = (inherited_size - data->instance_start + 15) & -16;
  for (unsigned i = 0; data->ivars && i < data->ivars->count; i++) {
    const Ivar *ivar = (const Ivar *)(data->ivars + 1) + i;
    if (ivar->offset) *ivar->offset += slide;
  }
  return data->instance_size + slide;
}

static ClassState *realize(Class *class) {
  if (class->state) return class->state;
  ClassState *state = class->state = calloc(1, sizeof *state);
  attach(state, class->data->methods);
  state->instance_size = slide_ivars(class->data, class->superclass ? realize(class->superclass)->instance_size : 0);
  return state;
}

void *find_method(Class *class, Selector selector) {
  if (selector != darwin_sel_registerName(selector)) fail("the selector %s is not from __objc_selrefs", selector);
  for (; class; class = class->superclass) {
    for (Attachment *list = realize(class)->method_lists; list; list = list->next) {
      void *implementation = find_in_list(list->methods, selector);
      if (implementation) return implementation;
    }
  }
  return NULL;
}

static bool is_meta(const Class *class) { return class->data->flags & RO_META; }

static void initialize(Class *class) {
  if (!class || realize(class)->initialized) return;
  class->state->initialized = true;
  initialize(class->superclass);
  Selector selector = darwin_sel_registerName("initialize");
  Implementation *method = find_method(class->isa, selector);
  if (method) method(class, selector);
}

static void *require_method(Class *class, Selector selector) {
  void *implementation = find_method(class, selector);
  if (!implementation) fail("%c[%s %s]: unrecognized selector", "-+"[is_meta(class)], class->data->name, selector);
  return implementation;
}

static void *answer_nil(void) { return NULL; }

// The assembly entry points call these two, then jump to the result.
void *method_for_message(Object *receiver, Selector selector) {
  if (!receiver) return answer_nil;
  if (is_meta(receiver->isa)) initialize((Class *)receiver);
  return require_method(receiver->isa, selector);
}

void *method_for_super(const Super *super, Selector selector) {
  return require_method(super->current_class->superclass, selector);
}

void *send_message(void *receiver, const char *selector_name) {
  Selector selector = darwin_sel_registerName(selector_name);
  return ((Implementation *)method_for_message(receiver, selector))(receiver, selector);
}

static void call_load(Class *class, const List *class_methods) {
  Implementation *load = find_in_list(class_methods, "load");
  if (load) load(class, darwin_sel_registerName("load"));
}

static void load_class(Class *class) {
  if (!class || realize(class)->loaded) return;
  class->state->loaded = true;
  load_class(class->superclass);
  call_load(class, class->isa->data->methods);
}

void register_objc_metadata(const Image *image) {
  FOR_EACH(Selector, reference, section_named(image, "__objc_selrefs"))
    *reference = darwin_sel_registerName(*reference);
  FOR_EACH(Class *, class, section_named(image, "__objc_classlist")) {
    // Only Swift's own runtime, which is not here, needs the bits that mark its classes.
    (*class)->data = (const ClassData *)((uintptr_t)(*class)->data & ~SWIFT_CLASS_BITS);
  }
  FOR_EACH(Class *, class, section_named(image, "__objc_classlist")) realize(*class);
  FOR_EACH(Category *, entry, section_named(image, "__objc_catlist")) {
    const Category *category = *entry;
    attach(realize(category->class), category->instance_methods);
    attach(realize(category->class->isa), category->class_methods);
  }
}

void call_objc_load_methods(const Image *image) {
  FOR_EACH(Class *, class, section_named(image, "__objc_nlclslist")) load_class(*class);
  FOR_EACH(Category *, entry, section_named(image, "__objc_nlcatlist"))
    call_load((*entry)->class, (*entry)->class_methods);
}

DARWIN_FUNCTION(Class *, objc_getClass, const char *name) {
  FOR_EACH_IMAGE(image)
    FOR_EACH(Class *, class, section_named(image, "__objc_classlist"))
      if (!strcmp((*class)->data->name, name)) return *class;
  return strcmp(name, ns_object.data->name) ? NULL : &ns_object;
}

DARWIN_FUNCTION(void *, class_createInstance, Class *class, size_t extra) {
  Object *object = calloc(1, realize(class)->instance_size + extra);
  object->isa = class;
  return object;
}

DARWIN_FUNCTION(const char *, class_getName, Class *class) { return class->data->name; }
DARWIN_FUNCTION(Class *, object_getClass, Object *object) { return object->isa; }
DARWIN_FUNCTION(const char *, sel_getName, Selector selector) { return selector; }

void *empty_cache[2] DARWIN("_objc_empty_cache");
