// Stands in for the SDK's header on Linux, and declares what the loader's runtime implements.
#pragma once
#include <stdbool.h>
#include <stddef.h>

#ifndef __OBJC__
typedef struct objc_object *id;
typedef struct objc_class *Class;
typedef struct objc_selector *SEL;
#endif

typedef bool BOOL;
#define YES true
#define NO false
#define nil NULL

#ifdef __cplusplus
extern "C" {
#endif
Class objc_getClass(const char *name);
Class object_getClass(id object);
const char *class_getName(Class cls);
id class_createInstance(Class cls, size_t extra);
SEL sel_registerName(const char *name);
const char *sel_getName(SEL selector);
#ifdef __OBJC__
@class Protocol;
BOOL class_conformsToProtocol(Class cls, Protocol *protocol);
const char *protocol_getName(Protocol *protocol);
#endif
#ifdef __cplusplus
}
#endif
