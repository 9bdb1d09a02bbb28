# arweld_merge(<name> LIBRARIES <target or file>...
#              [OUTPUT <file>] [KEEP <regex>...] [REMOVE <regex>...] [ORDER_FILE <file>] [OPTIONS <argument>...])
#
# Adds a target <name> that builds the merged library, and that other targets can link to. Its property ARWELD_OUTPUT
# holds the file's path. Relative inputs start from the current source folder, and OUTPUT from the current binary folder.
include_guard(GLOBAL)

if(CMAKE_VERSION VERSION_LESS 3.21)
  message(FATAL_ERROR "Arweld.cmake needs CMake 3.21 or later.")
endif()
cmake_policy(VERSION 3.21)

find_program(ARWELD_NODE NAMES node nodejs NO_CMAKE_FIND_ROOT_PATH REQUIRED DOC "Node.js 20 or later, to run arweld")

function(arweld_merge name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "OUTPUT;ORDER_FILE" "LIBRARIES;KEEP;REMOVE;OPTIONS")
  if(DEFINED arg_UNPARSED_ARGUMENTS OR NOT DEFINED arg_LIBRARIES)
    message(FATAL_ERROR "arweld_merge(${name}): name the inputs after LIBRARIES, and arweld's own options after OPTIONS.")
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}")
  get_property(several_configurations GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(several_configurations)
    string(APPEND folder "/$<CONFIG>")
  endif()
  if(NOT DEFINED arg_OUTPUT)
    set(arg_OUTPUT "lib${name}.a")
  endif()
  cmake_path(ABSOLUTE_PATH arg_OUTPUT BASE_DIRECTORY "${folder}" OUTPUT_VARIABLE output)
  cmake_path(GET output PARENT_PATH output_folder)

  set(inputs "")
  foreach(library IN LISTS arg_LIBRARIES)
    if(TARGET "${library}")
      set(library "$<TARGET_FILE:${library}>")
    elseif(NOT library MATCHES "^\\$<")
      cmake_path(ABSOLUTE_PATH library)
    endif()
    list(APPEND inputs "${library}")
  endforeach()

  list(TRANSFORM arg_KEEP PREPEND "--keep-symbols=")
  list(TRANSFORM arg_REMOVE PREPEND "--remove-symbols=")
  if(DEFINED arg_ORDER_FILE)
    cmake_path(ABSOLUTE_PATH arg_ORDER_FILE)
    list(APPEND arg_OPTIONS "--order-file=${arg_ORDER_FILE}")
  endif()

  cmake_path(SET command NORMALIZE "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../bin/arweld.js")
  add_custom_command(
    OUTPUT "${output}"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${output_folder}"
    COMMAND "${ARWELD_NODE}" "${command}" merge ${arg_KEEP} ${arg_REMOVE} ${arg_OPTIONS}
            --depfile "${output}.d" --output "${output}" -- ${inputs}
    DEPENDS ${inputs} ${arg_ORDER_FILE}
    DEPFILE "${output}.d"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    COMMENT "Merging ${name}"
    VERBATIM
  )
  add_library(${name} INTERFACE "${output}")
  target_link_libraries(${name} INTERFACE "${output}")
  set_target_properties(${name} PROPERTIES ARWELD_OUTPUT "${output}")
endfunction()
