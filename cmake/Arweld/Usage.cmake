# Gives a merged target the usage requirements of a target that went into it. They are copied, not referred to, so that
# an export of the merged target names no other.

function(_arweld_usage_properties compiling_result linking_result)
  set(${compiling_result}
    INTERFACE_INCLUDE_DIRECTORIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES INTERFACE_COMPILE_DEFINITIONS
    INTERFACE_COMPILE_OPTIONS INTERFACE_COMPILE_FEATURES INTERFACE_SOURCES PARENT_SCOPE)
  set(${linking_result} INTERFACE_LINK_OPTIONS INTERFACE_LINK_DIRECTORIES INTERFACE_LINK_DEPENDS PARENT_SCOPE)
endfunction()

# What linking needs comes from every target, and what compiling needs only from those whose headers are public.
function(_arweld_copy_usage merge key conditions usage feature)
  _arweld_usage_properties(compiling linking)
  if(NOT usage STREQUAL "NONE")
    foreach(property IN LISTS compiling)
      _arweld_get(value "${key}" ${property})
      _arweld_add_usage(${merge} ${property} "${value}" "${conditions}" ${usage})
    endforeach()

    _arweld_get(imported "${key}" IMPORTED)
    _arweld_get(no_system "${key}" IMPORTED_NO_SYSTEM)
    if(imported AND NOT no_system)
      _arweld_get(value "${key}" INTERFACE_INCLUDE_DIRECTORIES)
      _arweld_add_usage(${merge} INTERFACE_SYSTEM_INCLUDE_DIRECTORIES "${value}" "${conditions}" ${usage})
    endif()
  endif()
  if(NOT feature STREQUAL "COMPILE_ONLY")
    _arweld_get(whole_option "${key}" _ARWELD_WHOLE_OPTION)
    foreach(property IN LISTS linking)
      _arweld_get(value "${key}" ${property})
      # This option names an archive that has gone into the merge.
      string(REPLACE "${whole_option}" "" value "${value}")
      _arweld_add_usage(${merge} ${property} "${value}" "${conditions}" ALL)
    endforeach()
  endif()
endfunction()

function(_arweld_add_usage merge property value conditions usage)
  _arweld_split(entries "${value}")
  foreach(entry IN LISTS entries)
    # Objects among the sources are merged.
    if(entry STREQUAL "" OR entry MATCHES "\\$<TARGET_OBJECTS:")
      continue()
    endif()
    _arweld_is_for_build_only(build_only ${property} "${entry}")
    if(usage STREQUAL "BUILD" AND entry MATCHES "^\\$<INSTALL_INTERFACE:")
      continue()
    elseif((build_only OR usage STREQUAL "BUILD") AND NOT entry MATCHES "^\\$<BUILD_INTERFACE:")
      _arweld_enclose(entry BUILD_INTERFACE "${entry}")
    endif()
    _arweld_when(entry "${conditions}" "${entry}")
    _arweld_append_once(${merge} ${property} "${entry}")
  endforeach()
endfunction()

# A target that is never installed has no reason to mark its paths for the build. But install(EXPORT) refuses a path in
# the project, and find_package an include folder that is missing on its machine.
function(_arweld_is_for_build_only result property entry)
  string(FIND "${entry}/" "${CMAKE_SOURCE_DIR}/" in_source)
  string(FIND "${entry}/" "${CMAKE_BINARY_DIR}/" in_binary)
  set(${result} FALSE PARENT_SCOPE)
  if(entry MATCHES "\\$<INSTALL_(INTERFACE:|PREFIX>)")
    return()
  elseif(property MATCHES "INCLUDE_DIRECTORIES|SOURCES"
         OR entry MATCHES "\\$<TARGET_(PROPERTY:[^,>]*,|[A-Z_]*FILE)"
         OR (property MATCHES "LINK_(DIRECTORIES|DEPENDS)" AND (in_source GREATER -1 OR in_binary GREATER -1)))
    set(${result} TRUE PARENT_SCOPE)
  endif()
endfunction()

function(_arweld_append_once merge property text)
  string(MD5 hash "${text}")
  get_property(added GLOBAL PROPERTY "_ARWELD_ADDED ${merge} ${property} ${hash}")
  if(NOT added AND NOT text STREQUAL "")
    set_property(GLOBAL PROPERTY "_ARWELD_ADDED ${merge} ${property} ${hash}" TRUE)
    _arweld_unsplit(text "${text}")
    set_property(TARGET ${merge} APPEND PROPERTY ${property} "${text}")
  endif()
endfunction()
