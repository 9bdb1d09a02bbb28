# cmake -DFILE=<depfile> [-DLINKS=<folder>] -P AdaptDepfile.cmake
#
# CMake reads arweld's depfile and writes it again for the build tool. This prepares it for that trip.
cmake_policy(VERSION 3.21)

# The first rule has a path on each line. The empty rules after it are of no use to CMake.
file(READ "${FILE}" text)
string(REPLACE " \\\n  " ";" text "${text}")
string(REGEX MATCH "^[^\n]*" words "${text}")

set(adapted "")
foreach(word IN LISTS words)
  # These two keep Make from taking "=" for an assignment. CMake would take them for parts of a path.
  string(REPLACE "$(if ,,=)" "=" word "${word}")
  string(REGEX REPLACE "^\\$< " "" word "${word}")

  # Ninja 1.11 ends a path at most of these characters, and CMake 3.25 loses the escapes of the rest. The file would seem
  # to be missing, and the merge would run in every build. A symbolic link in the build folder gets a plain, relative name.
  if(DEFINED LINKS AND NOT adapted STREQUAL "" AND word MATCHES "[&'\"?*<>^`#$]")
    string(REGEX REPLACE "\\\\([ #:])" "\\1" path "${word}")
    string(REPLACE "$$" "$" path "${path}")
    string(MD5 name "${path}")
    if(NOT IS_SYMLINK "${LINKS}/${name}")
      file(MAKE_DIRECTORY "${LINKS}")
      file(CREATE_LINK "${path}" "${LINKS}/${name}" RESULT ignored SYMBOLIC)
    endif()
    # Windows may allow no links.
    if(IS_SYMLINK "${LINKS}/${name}")
      string(REPLACE "$" "$$" word "${LINKS}/${name}")
      string(REGEX REPLACE "[ #]" "\\\\\\0" word "${word}")
    endif()
  endif()
  list(APPEND adapted "${word}")
endforeach()

list(JOIN adapted " \\\n  " text)
file(WRITE "${FILE}" "${text}\n")
