// The little of Apple's headers that this sample needs, so that it builds without an SDK.
__attribute__((objc_root_class))
@interface NSObject {
  Class isa;
}
+ (instancetype)new;
+ (Class)class;
@end

const char *class_getName(Class cls);
int printf(const char *format, ...);
