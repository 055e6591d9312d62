# MIDROW_SMALL. What plays, mixes or imports modules is compiled as ever, and the rest for size.
file(GLOB_RECURSE cold CONFIGURE_DEPENDS
    src/app/*.cpp src/cli/*.cpp src/edit/*.cpp src/formats/*.cpp src/remote/*.cpp src/ui/*.cpp)
list(FILTER cold EXCLUDE REGEX "/src/formats/(audio|module)/")
set_property(SOURCE ${cold} APPEND PROPERTY COMPILE_OPTIONS -Os -ffunction-sections -fdata-sections)
target_link_options(midrow PRIVATE LINKER:--gc-sections)

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # The objects also hold plain code, so that only the program pays for the slow link.
    set_property(SOURCE ${cold} APPEND PROPERTY COMPILE_OPTIONS -flto -ffat-lto-objects)
    target_link_options(midrow PRIVATE -Os -flto=1)
    add_link_options(-fno-lto)
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--fatal-warnings,-z,pack-relative-relocs CAN_PACK_RELOCATIONS)
if(CAN_PACK_RELOCATIONS)
    target_link_options(midrow PRIVATE LINKER:-z,pack-relative-relocs)
endif()
