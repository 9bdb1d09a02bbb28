#include "settings.h"

// The bug: C++ does not say whether this initializer runs before or after the one in settings.cpp.
static int timeout_seconds = settings.timeout_seconds;

extern "C" int sdk_timeout_seconds() { return timeout_seconds; }
