// The root class, and the runtime calls that clang puts in place of messages to it. Objects are never freed.
#include "objc.h"
#include <stdlib.h>

static void *self(void *receiver) { return receiver; }
static void *alloc(Class *class) { return darwin_class_createInstance(class, 0); }
static void *new(Class *class) { return send_message(send_message(class, "alloc"), "init"); }
static Class *class_of(Object *object) { return object->isa; }

static bool responds_to(Object *object, Selector command, Selector selector) {
  return find_method(object->isa, selector);
}

static bool is_kind_of(Object *object, Selector command, Class *wanted) {
  Class *class = object->isa;
  while (class && class != wanted) class = class->superclass;
  return class;
}

#define METHOD_LIST(name, ...) \
  static const struct { \
    List header; \
    Method methods[sizeof (Method[]){__VA_ARGS__} / sizeof(Method)]; \
  } name = {{sizeof(Method), sizeof name.methods / sizeof(Method)}, {__VA_ARGS__}}

METHOD_LIST(instance_methods, {"init", "", self}, {"class", "", class_of}, {"respondsToSelector:", "", responds_to},
            {"isKindOfClass:", "", is_kind_of});
METHOD_LIST(class_methods, {"alloc", "", alloc}, {"new", "", new}, {"class", "", self});

static const ClassData instance_data = {0, 0, sizeof(Object), .name = "NSObject", &instance_methods.header};
static const ClassData class_data = {RO_META, sizeof(Class), sizeof(Class), .name = "NSObject", &class_methods.header};

Class ns_object_meta DARWIN("OBJC_METACLASS_$_NSObject") = {&ns_object_meta, &ns_object, .data = &class_data};
Class ns_object = {&ns_object_meta, NULL, .data = &instance_data};

// Stands in for a class of the system's: a subclass of NSObject that adds nothing.
void *empty_class(const char *name, bool meta) {
  static struct Pair {
    struct Pair *next;
    Class class, meta;
    ClassData class_data, meta_data;
  } *all;
  struct Pair *pair = all;
  while (pair && strcmp(pair->class_data.name, name)) pair = pair->next;
  if (!pair) {
    pair = malloc(sizeof *pair);
    *pair = (struct Pair){all,
                          {&pair->meta, &ns_object, .data = &pair->class_data},
                          {&ns_object_meta, &ns_object_meta, .data = &pair->meta_data},
                          {0, sizeof(Object), sizeof(Object), .name = name},
                          {RO_META, sizeof(Class), sizeof(Class), .name = name}};
    all = pair;
  }
  return meta ? &pair->meta : &pair->class;
}

DARWIN_FUNCTION(void *, objc_alloc, Class *class) { return send_message(class, "alloc"); }
DARWIN_FUNCTION(void *, objc_alloc_init, Class *class) { return new(class); }
DARWIN_FUNCTION(void *, objc_opt_new, Class *class) { return send_message(class, "new"); }
DARWIN_FUNCTION(void *, objc_opt_class, Object *object) { return send_message(object, "class"); }

DARWIN_FUNCTION(bool, objc_opt_respondsToSelector, Object *object, Selector selector) {
  return object && responds_to(object, NULL, selector);
}

DARWIN_FUNCTION(bool, objc_opt_isKindOfClass, Object *object, Class *class) {
  return object && is_kind_of(object, NULL, class);
}

DARWIN_FUNCTION(void *, objc_retain, void *object) { return object; }
DARWIN_FUNCTION(void, objc_release, void *object) {}
DARWIN_FUNCTION(void *, objc_autorelease, void *object) { return object; }
DARWIN_FUNCTION(void *, objc_retainAutorelease, void *object) { return object; }
DARWIN_FUNCTION(void *, objc_autoreleaseReturnValue, void *object) { return object; }
DARWIN_FUNCTION(void *, objc_retainAutoreleasedReturnValue, void *object) { return object; }
DARWIN_FUNCTION(void *, objc_unsafeClaimAutoreleasedReturnValue, void *object) { return object; }
DARWIN_FUNCTION(void, objc_storeStrong, void **place, void *object) { *place = object; }
DARWIN_FUNCTION(void *, objc_autoreleasePoolPush, void) { return NULL; }
DARWIN_FUNCTION(void, objc_autoreleasePoolPop, void *pool) {}
