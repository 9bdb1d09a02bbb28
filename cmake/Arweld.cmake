# arweld_merge(<name> LIBRARIES <target or file>... [TRANSITIVE]
#              [KEEP <regex>...] [KEEP_NAMESPACE <name>...] [KEEP_LIBRARY <target or glob>...]
#              [REMOVE <regex>...] [HIDE_LIBRARY <target or glob>...] [DEAD_STRIP] [STRIP_NAMES]
#              [PREFIX <prefix> [PREFIX_HEADER <file>]] [OUTPUT <file>] [ORDER_FILE <file>] [OPTIONS <argument>...])
#
# Adds a target <name> that builds the merged library, and that links, installs and exports like any static library. Its
# property ARWELD_OUTPUT holds the file's path. TRANSITIVE also merges what the named targets link to. Relative inputs
# start from the current source folder, and OUTPUT and PREFIX_HEADER from the current binary folder.
#
# The call declares the target and its command at once, because only the calling directory can. What goes in is settled
# when the whole project has been read, and reaches the command through properties of the target.
include_guard(GLOBAL)

if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "Arweld.cmake needs CMake 3.21 or later.")
endif()
cmake_policy(VERSION 3.21)

find_program(ARWELD_NODE NAMES node nodejs NO_CMAKE_FIND_ROOT_PATH REQUIRED DOC "Node.js 20 or later, to run arweld")

include("${CMAKE_CURRENT_LIST_DIR}/Arweld/Expressions.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Arweld/Directories.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Arweld/Targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Arweld/LinkItems.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Arweld/Usage.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Arweld/Hiding.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Arweld/Inputs.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Arweld/Library.cmake")
_arweld_watch_directories()

function(arweld_merge name)
  set(switches TRANSITIVE DEAD_STRIP STRIP_NAMES)
  set(single_values OUTPUT ORDER_FILE PREFIX PREFIX_HEADER)
  set(lists LIBRARIES KEEP KEEP_NAMESPACE KEEP_LIBRARY REMOVE HIDE_LIBRARY OPTIONS)
  cmake_parse_arguments(PARSE_ARGV 1 arg "${switches}" "${single_values}" "${lists}")
  if(DEFINED arg_UNPARSED_ARGUMENTS OR NOT DEFINED arg_LIBRARIES)
    message(FATAL_ERROR "arweld_merge(${name}): name the inputs after LIBRARIES, and arweld's own options after OPTIONS.")
  endif()
  # An empty variable must not leave the names as they are, or give them a prefix that nobody chose.
  if(NOT DEFINED arg_PREFIX AND ("PREFIX" IN_LIST ARGN OR DEFINED arg_PREFIX_HEADER))
    message(FATAL_ERROR "arweld_merge(${name}): give PREFIX a value, such as acme_.")
  endif()

  set(options "")
  _arweld_add_options(--prefix arg_PREFIX)
  _arweld_add_options(--keep-symbols arg_KEEP)
  _arweld_add_options(--remove-symbols arg_REMOVE)
  _arweld_add_options(--keep-namespace arg_KEEP_NAMESPACE)
  if(arg_DEAD_STRIP)
    list(APPEND options --dead-strip)
  endif()
  if(arg_STRIP_NAMES)
    list(APPEND options --strip-names)
  endif()
  list(APPEND options ${arg_OPTIONS})
  if(DEFINED arg_ORDER_FILE)
    cmake_path(ABSOLUTE_PATH arg_ORDER_FILE)
  endif()
  _arweld_add_options(--order-file arg_ORDER_FILE)

  set(folder "${CMAKE_CURRENT_BINARY_DIR}")
  get_property(several_configurations GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(several_configurations)
    string(APPEND folder "/$<CONFIG>")
  endif()
  if(NOT DEFINED arg_OUTPUT)
    set(arg_OUTPUT "lib${name}.a")
  endif()
  cmake_path(ABSOLUTE_PATH arg_OUTPUT BASE_DIRECTORY "${folder}" OUTPUT_VARIABLE output)
  set(header "")
  if(DEFINED arg_PREFIX_HEADER)
    cmake_path(ABSOLUTE_PATH arg_PREFIX_HEADER BASE_DIRECTORY "${folder}" OUTPUT_VARIABLE header)
  endif()

  set(private "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${name}.arweld")
  _arweld_add_command(${name} "${output}" "${private}" "${options}" "${arg_ORDER_FILE}" "${header}")
  _arweld_add_library(${name} "${output}" "${private}")
  set_target_properties(${name} PROPERTIES
    ARWELD_OUTPUT "${output}"
    _ARWELD_FOLDER "${private}"
    _ARWELD_LIBRARIES "${arg_LIBRARIES}"
    _ARWELD_KEEP_LIBRARY "${arg_KEEP_LIBRARY}"
    _ARWELD_HIDE_LIBRARY "${arg_HIDE_LIBRARY}"
    _ARWELD_OPTIONS "${options}"
    _ARWELD_TRANSITIVE "${arg_TRANSITIVE}"
  )
  if(NOT header STREQUAL "")
    cmake_path(GET header PARENT_PATH header_folder)
    target_include_directories(${name} INTERFACE "$<BUILD_INTERFACE:${header_folder}>")
    set_property(TARGET ${name} PROPERTY ARWELD_PREFIX_HEADER "${header}")
  endif()
  set_property(GLOBAL APPEND PROPERTY _ARWELD_MERGES ${name})
endfunction()

# Adds <flag>=<value> to the caller's `options`, for each value in the variable.
function(_arweld_add_options flag variable)
  list(TRANSFORM ${variable} PREPEND "${flag}=" OUTPUT_VARIABLE added)
  list(APPEND options ${added})
  set(options "${options}" PARENT_SCOPE)
endfunction()

function(_arweld_add_command name output private options order_file header)
  set(scripts "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/Arweld")
  cmake_path(SET arweld NORMALIZE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../bin/arweld.js")
  cmake_path(GET output PARENT_PATH output_folder)

  # The inputs go in a response file, since there may be more than a command line holds.
  foreach(property ARGUMENTS DEPENDS)
    set(${property} "$<TARGET_GENEX_EVAL:${name},$<TARGET_PROPERTY:${name},_ARWELD_${property}>>")
  endforeach()
  set(response_file "${private}/inputs$<CONFIG>.rsp")
  file(GENERATE OUTPUT "${response_file}" CONTENT "\"$<JOIN:${ARGUMENTS},\"\n\">\"\n")
  set(depends "${response_file}" "${DEPENDS}" ${order_file})

  set(prepare "")
  if(CMAKE_GENERATOR STREQUAL "Xcode")
    set(prepare COMMAND "${CMAKE_COMMAND}" "-DFILE=${response_file}" -P "${scripts}/ExpandXcodeSettings.cmake")
    string(APPEND response_file ".expanded")
  endif()

  set(links "")
  set(touch "")
  if(CMAKE_GENERATOR MATCHES "Ninja")
    set(links "-DLINKS=${private}/read")
  else()
    # An output that comes out the same keeps its time stamp. Only Ninja remembers that the command has run nonetheless.
    set(touch COMMAND "${CMAKE_COMMAND}" -E touch_nocreate "${output}")
  endif()

  # Ninja Multi-Config can build one configuration from another's build file, and then evaluates commands for the latter.
  foreach(variable output output_folder response_file)
    _arweld_for_output_configuration(own_${variable} "${${variable}}")
  endforeach()
  _arweld_split(options "${options}")
  list(TRANSFORM options REPLACE "^(\\$<.*>)$" "$<OUTPUT_CONFIG:\\1>")
  _arweld_unsplit(options "${options}")

  set(folders "${own_output_folder}")
  set(header_option "")
  if(NOT header STREQUAL "")
    cmake_path(GET header PARENT_PATH header_folder)
    _arweld_for_output_configuration(own_header "${header}")
    _arweld_for_output_configuration(own_header_folder "${header_folder}")
    list(APPEND folders "${own_header_folder}")
    set(header_option --prefix-header "${own_header}")
  endif()

  # As a byproduct, a header that comes out the same has nothing compiled again.
  add_custom_command(
    OUTPUT "${output}"
    BYPRODUCTS ${header}
    ${prepare}
    COMMAND "${CMAKE_COMMAND}" -E make_directory ${folders}
    COMMAND "${ARWELD_NODE}" "${arweld}" merge "${options}" ${header_option}
            --depfile "${own_output}.d" --output "${own_output}" "@${own_response_file}"
    COMMAND "${CMAKE_COMMAND}" "-DFILE=${own_output}.d" ${links} -P "${scripts}/AdaptDepfile.cmake"
    ${touch}
    DEPENDS ${depends}
    DEPFILE "${output}.d"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    COMMENT "Merging ${name}"
    COMMAND_EXPAND_LISTS
    VERBATIM
  )
endfunction()
