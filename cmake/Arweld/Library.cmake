# The target that stands for a merged library.
#
# Only a STATIC target installs and exports as an archive, and CMake insists on making such a target's file itself. So
# the target has a file of its own, in a private folder, and its last step is to copy arweld's output there.

# Make and Ninja let a made-up linker language replace the archiver, so they need no compiler and no source.
set(CMAKE_ARWELD_CREATE_STATIC_LIBRARY "<CMAKE_COMMAND> -E true" CACHE INTERNAL "The archiver of merged libraries")

function(_arweld_add_library name output private)
  file(MAKE_DIRECTORY "${private}")
  _arweld_placeholder(placeholder "${private}")
  set(has_archiver_rule FALSE)
  if(CMAKE_GENERATOR MATCHES "Ninja|Make")
    set(has_archiver_rule TRUE)
  endif()

  # The ending picks the kind of output. One that is a generator expression may turn out to be any.
  if(output MATCHES "(\\.(so[.0-9]*|dylib|xcframework|o)/?|>)$" OR NOT (has_archiver_rule OR placeholder))
    add_library(${name} INTERFACE)
    target_link_libraries(${name} INTERFACE "${output}")
    _arweld_build_first(${name} "${output}" "${private}")
  else()
    add_library(${name} STATIC)
    _arweld_name_archive(${name} "${output}" "${private}")
    _arweld_copy_into_archive(${name} "${output}" "${private}")
  endif()
  if(CMAKE_GENERATOR STREQUAL "Xcode")
    set_target_properties(${name} PROPERTIES _ARWELD_XCODE TRUE _ARWELD_PLACEHOLDER "${placeholder}")
  endif()
endfunction()

# Names a source file in an enabled language, or nothing.
function(_arweld_placeholder result private)
  set(${result} "" PARENT_SCOPE)
  set(languages C CXX OBJC OBJCXX)
  set(extensions c cpp m mm)
  foreach(language extension IN ZIP_LISTS languages extensions)
    if(CMAKE_${language}_COMPILER_LOADED)
      set(${result} "${private}/placeholder.${extension}" PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()

function(_arweld_name_archive name output private)
  # The last slash may lie inside a generator expression.
  string(REGEX REPLACE "^.*/([^<]*>)?" "" file_name "${output}")
  string(REGEX MATCH "^lib" prefix "${file_name}")
  string(REGEX MATCH "\\.[A-Za-z]+$" suffix "${file_name}")
  string(REGEX MATCH "^${prefix}(.*)${suffix}$" stem "${file_name}")
  set_target_properties(${name} PROPERTIES
    PREFIX "${prefix}" OUTPUT_NAME "${CMAKE_MATCH_1}" SUFFIX "${suffix}" ARCHIVE_OUTPUT_DIRECTORY "${private}")
  _arweld_configurations(configurations)
  foreach(configuration IN LISTS configurations)
    string(TOUPPER "${configuration}" configuration)
    set_property(TARGET ${name} PROPERTY ARCHIVE_OUTPUT_DIRECTORY_${configuration})
  endforeach()
  _arweld_drop_directory_defaults(${name})
endfunction()

# A project may ask for the archive in the very folder of the output, where two rules would then make one file. The
# output is there already, so the copy goes back to the private folder.
function(_arweld_keep_copy_apart name)
  get_property(type TARGET ${name} PROPERTY TYPE)
  if(NOT type STREQUAL "STATIC_LIBRARY")
    return()
  endif()
  get_property(private TARGET ${name} PROPERTY _ARWELD_FOLDER)
  get_property(base TARGET ${name} PROPERTY BINARY_DIR)
  get_property(output TARGET ${name} PROPERTY ARWELD_OUTPUT)
  cmake_path(GET output PARENT_PATH output_folder)
  _arweld_configurations(configurations)
  foreach(configuration IN ITEMS "" LISTS configurations)
    set(property ARCHIVE_OUTPUT_DIRECTORY)
    if(NOT configuration STREQUAL "")
      string(TOUPPER "${property}_${configuration}" property)
    endif()
    get_property(folder TARGET ${name} PROPERTY ${property})
    if("${folder}" STREQUAL "")
      continue()
    endif()
    cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY "${base}" NORMALIZE)
    string(REGEX REPLACE "/$" "" folder "${folder}")
    string(REPLACE "$<CONFIG>" "${configuration}" configured_folder "${output_folder}")
    if(output_folder STREQUAL folder OR output_folder STREQUAL "${folder}/$<CONFIG>" OR configured_folder STREQUAL folder)
      set_property(TARGET ${name} PROPERTY ${property} "${private}/$<CONFIG>")
    endif()
  endforeach()
endfunction()

# What the directory gives to each of its libraries is meant for those that have code.
function(_arweld_drop_directory_defaults name)
  foreach(property LINK_LIBRARIES INTERFACE_LINK_LIBRARIES FRAMEWORK AUTOMOC AUTOUIC AUTORCC UNITY_BUILD
          C_CLANG_TIDY CXX_CLANG_TIDY EXPORT_COMPILE_COMMANDS INTERPROCEDURAL_OPTIMIZATION)
    set_property(TARGET ${name} PROPERTY ${property})
  endforeach()
endfunction()

# The archive is made again, and the copy with it, when a stamp changes. Make and Ninja take the stamp for an object.
# Xcode and Visual Studio need a source to compile, and that includes the stamp.
function(_arweld_copy_into_archive name output private)
  set(stamp_folder "${private}")
  set(source_folder "${private}")
  get_property(several_configurations GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(several_configurations)
    string(APPEND stamp_folder "/$<CONFIG>")
    string(APPEND source_folder "/${CMAKE_CFG_INTDIR}")
  endif()

  if(has_archiver_rule)
    set(stamp "${stamp_folder}/stamp.o")
    target_sources(${name} PRIVATE "${source_folder}/stamp.o")
    set_source_files_properties("${source_folder}/stamp.o" PROPERTIES EXTERNAL_OBJECT TRUE GENERATED TRUE)
    set_property(TARGET ${name} PROPERTY LINKER_LANGUAGE ARWELD)
  else()
    set(stamp "${stamp_folder}/stamp.h")
    file(CONFIGURE OUTPUT "${placeholder}" CONTENT "#include \"stamp.h\"\ntypedef int arweld_placeholder;\n")
    target_sources(${name} PRIVATE "${placeholder}")
    target_include_directories(${name} PRIVATE "${stamp_folder}")
  endif()

  foreach(variable stamp stamp_folder output)
    _arweld_for_output_configuration(own_${variable} "${${variable}}")
  endforeach()
  add_custom_command(
    OUTPUT "${stamp}"
    COMMAND "${CMAKE_COMMAND}" -E make_directory "${own_stamp_folder}"
    COMMAND "${CMAKE_COMMAND}" -E touch "${own_stamp}"
    DEPENDS "${output}"
    COMMENT "Updating ${name}"
    VERBATIM
  )
  _arweld_build_first(${name} "${stamp}" "${private}")

  # Xcode runs this step in every build. Make and Ninja must see a new time stamp whenever they run it.
  set(copy copy_if_different)
  if(has_archiver_rule)
    set(copy copy)
  endif()
  add_custom_command(TARGET ${name} POST_BUILD
    COMMAND "${CMAKE_COMMAND}" -E ${copy} "${own_output}" "$<OUTPUT_CONFIG:$<TARGET_FILE:${name}>>"
    VERBATIM
  )
endfunction()

# Xcode refuses a target whose sources differ between configurations. A rule's prerequisites may differ.
function(_arweld_build_first name file private)
  get_property(several_configurations GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
  if(several_configurations)
    add_custom_command(OUTPUT "${private}/merged" DEPENDS "${file}" COMMENT "")
    set_source_files_properties("${private}/merged" PROPERTIES SYMBOLIC TRUE)
    set(file "${private}/merged")
  endif()
  target_sources(${name} PRIVATE "${file}")
endfunction()

# Xcode keeps objects in a folder for each architecture, which a script cannot name. It can put them in an archive.
function(_arweld_archive_objects result merge objects)
  set(archive ${merge}.arweld.${objects})
  set(${result} ${archive} PARENT_SCOPE)
  if(TARGET ${archive})
    return()
  endif()
  get_property(private TARGET ${merge} PROPERTY _ARWELD_FOLDER)
  get_property(placeholder TARGET ${merge} PROPERTY _ARWELD_PLACEHOLDER)
  cmake_path(GET placeholder EXTENSION LAST_ONLY extension)
  file(CONFIGURE OUTPUT "${private}/empty${extension}" CONTENT "typedef int arweld_placeholder;\n")
  add_library(${archive} STATIC EXCLUDE_FROM_ALL "${private}/empty${extension}" "$<TARGET_OBJECTS:${objects}>")
  set_property(TARGET ${archive} PROPERTY ARCHIVE_OUTPUT_DIRECTORY "${private}")
  _arweld_drop_directory_defaults(${archive})
endfunction()

# CMake takes a library's languages from its sources, even from those that it does not compile.
function(_arweld_declare_languages name)
  get_property(type TARGET ${name} PROPERTY TYPE)
  get_property(private TARGET ${name} PROPERTY _ARWELD_FOLDER)
  get_property(languages TARGET ${name} PROPERTY _ARWELD_LANGUAGES)
  if(type STREQUAL "STATIC_LIBRARY")
    list(REMOVE_DUPLICATES languages)
    foreach(language IN LISTS languages)
      set(source "${private}/${language}.language")
      file(CONFIGURE OUTPUT "${source}" CONTENT "")
      target_sources(${name} PRIVATE "${source}")
      set_source_files_properties("${source}" TARGET_DIRECTORY ${name} PROPERTIES LANGUAGE ${language} HEADER_FILE_ONLY TRUE)
    endforeach()
  endif()
endfunction()
