// The app has a copy of the logging library too, with a tag of its own.
#import "logger.h"

@implementation Logger
- (void)logFor:(const char *)caller {
  printf("%s logs through %s, with the tag \"%s\"\n", caller, class_getName([Logger class]), [self log_tag]);
}
@end

@implementation NSObject (Logging)
- (const char *)log_tag {
  return "app";
}
@end

void sdk_track(void);

int main(void) {
  sdk_track();
  [[Logger new] logFor:"the app"];
}
