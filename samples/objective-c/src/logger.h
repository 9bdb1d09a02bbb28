#import "runtime.h"

@interface Logger : NSObject
- (void)logFor:(const char *)caller;
@end

@interface NSObject (Logging)
- (const char *)log_tag;
@end
