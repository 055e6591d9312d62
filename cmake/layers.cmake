# Off in the release build, so that it still finds a missing #include.
option(MIDROW_PRECOMPILE "Precompile the common headers" OFF)
function(midrow_precompile target)
    if(MIDROW_PRECOMPILE)
        target_precompile_headers(${target} PRIVATE <algorithm> <chrono> <filesystem> <functional>
            <map> <memory> <optional> <set> <span> <string> <thread> <vector> <fmt/format.h> ${ARGN})
        # A header that comes out of ccache has an old date.
        target_compile_options(${target} PRIVATE
            "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
    endif()
endfunction()

# A layer is the library of everything under src/<name>. USES names layers, NEEDS other libraries.
function(midrow_layer name)
    cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;NEEDS")
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/${name}/*.cpp)
    add_library(midrow_${name} STATIC ${sources})
    list(TRANSFORM layer_USES PREPEND midrow_)
    target_include_directories(midrow_${name} PUBLIC include)
    target_link_libraries(midrow_${name} PUBLIC ${layer_USES} fmt::fmt PRIVATE ${layer_NEEDS})
    midrow_precompile(midrow_${name})
endfunction()

# An option MIDROW_<name>, which is on if the library is found.
function(midrow_feature name found help)
    if(found AND MIDROW_OPTIONAL)
        option(MIDROW_${name} ${help} ON)
    else()
        option(MIDROW_${name} ${help} OFF)
    endif()
    if(MIDROW_${name} AND NOT found)
        message(FATAL_ERROR "MIDROW_${name} is on, but its library was not found; "
            "docs/install.md names the package")
    endif()
endfunction()

macro(midrow_optional name modules help)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET ${modules})
    midrow_feature(${name} "${${name}_FOUND}" ${help})
endmacro()

function(midrow_optional_header name header help)
    find_path(${name}_DIR ${header})
    midrow_feature(${name} "${${name}_DIR}" ${help})
endfunction()

# Gives a layer an optional library. With AT_RUN_TIME it gets the headers, and loads the rest itself.
function(midrow_use layer name)
    if(NOT MIDROW_${name})
        return()
    endif()
    target_compile_definitions(midrow_${layer} PUBLIC MIDROW_HAS_${name})
    if("AT_RUN_TIME" IN_LIST ARGN)
        target_include_directories(midrow_${layer} SYSTEM PRIVATE ${${name}_INCLUDE_DIRS})
        target_link_libraries(midrow_${layer} PRIVATE ${CMAKE_DL_LIBS})
        set_property(GLOBAL APPEND PROPERTY MIDROW_AT_RUN_TIME ${name})
    else()
        target_link_libraries(midrow_${layer} PRIVATE PkgConfig::${name})
    endif()
endfunction()

# Writes `output` as a list of {"path", contents} for a C++ file to include.
function(midrow_embed output)
    file(GLOB_RECURSE paths CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${ARGN})
    set(entries "")
    foreach(path IN LISTS paths)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
        file(READ ${path} hex HEX)
        string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
        string(APPEND entries "{\"${path}\", \"${escaped}\"},\n")
    endforeach()
    file(CONFIGURE OUTPUT ${output} CONTENT "@entries@" @ONLY)
endfunction()
