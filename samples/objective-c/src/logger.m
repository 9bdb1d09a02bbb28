// The SDK's copy of the logging library.
#import "logger.h"

@implementation Logger
- (void)logFor:(const char *)caller {
  printf("%s logs through %s, with the tag \"%s\"\n", caller, class_getName([Logger class]), [self log_tag]);
}
@end

@implementation NSObject (Logging)
- (const char *)log_tag {
  return "sdk";
}
@end
