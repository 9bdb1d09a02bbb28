// Stands in for the SDK's header on Linux, and declares what the loader's root class implements.
#pragma once
#include <objc/runtime.h>

__attribute__((objc_root_class))
@interface NSObject {
  Class isa;
}
+ (instancetype)alloc;
+ (instancetype)new;
+ (Class)class;
- (instancetype)init;
- (Class)class;
- (BOOL)respondsToSelector:(SEL)selector;
- (BOOL)isKindOfClass:(Class)wanted;
@end
