# cmake -DFILE=<response file> -P ExpandXcodeSettings.cmake
#
# Under Xcode a target's path may name a build setting, as in Debug${EFFECTIVE_PLATFORM_NAME}/libcore.a. The shell would
# expand it on a command line. This does so for a response file, from the environment, and writes <FILE>.expanded.
cmake_policy(VERSION 3.21)

file(READ "${FILE}" text)
string(REGEX MATCHALL "\\$[({][A-Z_]+[)}]" references "${text}")
list(REMOVE_DUPLICATES references)
foreach(reference IN LISTS references)
  string(REGEX MATCH "[A-Z_]+" setting "${reference}")
  string(REPLACE "${reference}" "$ENV{${setting}}" text "${text}")
endforeach()
file(WRITE "${FILE}.expanded" "${text}")
