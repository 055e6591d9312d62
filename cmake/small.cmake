# MIDROW_SMALL. What plays, mixes or imports modules is compiled as ever, and the rest for size.
set(small -Os -ffunction-sections -fdata-sections)
target_link_options(midrow PRIVATE LINKER:--gc-sections)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # The objects also hold plain code, so that only the program pays for the slow link.
    list(APPEND small -flto -ffat-lto-objects)
    target_link_options(midrow PRIVATE -Os -flto=1)
    add_link_options(-fno-lto)
endif()

file(GLOB_RECURSE cold CONFIGURE_DEPENDS src/formats/*.cpp)
list(FILTER cold EXCLUDE REGEX "/src/formats/(audio|module)/")
list(APPEND cold
    src/song/lane_notation.cpp src/song/notation.cpp src/song/patch.cpp src/song/patch_plan.cpp
    src/song/setting.cpp src/song/text.cpp src/synth/kit.cpp src/synth/plugins/catalogue.cpp
    src/synth/plugins/child.cpp src/synth/plugins/paths.cpp src/synth/plugins/recipe.cpp
    src/synth/plugins/trial.cpp src/synth/preview.cpp src/synth/rack/program.cpp
    src/synth/rack/rack.cpp src/synth/soundfont/fonts.cpp src/engine/devices.cpp
    src/engine/engine.cpp src/engine/outputs.cpp src/engine/sound/sound.cpp src/engine/watcher.cpp)
set_property(SOURCE ${cold} APPEND PROPERTY COMPILE_OPTIONS ${small})

function(midrow_shrink)
    # These share nothing with the release build in ccache, so they may as well compile sooner.
    set(MIDROW_PRECOMPILE ON)
    foreach(target IN LISTS ARGN)
        target_compile_options(${target} PRIVATE ${small})
        midrow_precompile(${target})
    endforeach()
endfunction()
midrow_shrink(midrow_edit midrow_app midrow_remote midrow_ui midrow)

include(CheckLinkerFlag)
check_linker_flag(CXX LINKER:--fatal-warnings,-z,pack-relative-relocs CAN_PACK_RELOCATIONS)
if(CAN_PACK_RELOCATIONS)
    target_link_options(midrow PRIVATE LINKER:-z,pack-relative-relocs)
endif()
