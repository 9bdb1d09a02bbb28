// The structures that clang emits for Apple's Objective-C runtime.
#pragma once
#include "loader.h"

typedef const char *Selector; // interned, so that equal names are equal pointers

typedef struct {
  uint32_t entry_size_and_flags, count;
} List;

typedef struct {
  const char *name, *types;
  void *implementation;
} Method;

// ld64 rewrites methods to this form. Each field is a distance from itself, and the name is reached through a pointer.
typedef struct {
  int32_t name, types, implementation;
} RelativeMethod;

#define RELATIVE_METHODS 0x80000000u // in List.entry_size_and_flags

typedef struct {
  uint32_t flags, instance_start, instance_size, reserved;
  const void *ivar_layout;
  const char *name;
  const List *methods;
  const struct ProtocolList *protocols;
  const List *ivars;
} ClassData;

enum { RO_META = 1 }; // in ClassData.flags

enum { SWIFT_CLASS_BITS = 3 }; // in Class.data

typedef struct Class {
  struct Class *isa, *superclass;
  void *cache;
  struct ClassState *state; // takes the place of the unused vtable pointer
  const ClassData *data;
} Class;

typedef struct {
  Class *isa;
} Object;

extern Class ns_object DARWIN("OBJC_CLASS_$_NSObject");

// objc-runtime.c
void *find_method(Class *class, Selector selector); // NULL if there is none
void *send_message(void *receiver, const char *selector_name);
void *darwin_class_createInstance(Class *class, size_t extra);
