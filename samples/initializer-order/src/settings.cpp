#include "settings.h"

Settings::Settings() : timeout_seconds(30) {}

// All zeros until this file's static initializer has run.
Settings settings;
