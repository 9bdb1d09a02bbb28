#import "logger.h"

void sdk_track(void) {
  [[Logger new] logFor:"the SDK"];
}
