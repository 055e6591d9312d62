cmake_minimum_required(VERSION 3.22)
project(midrow VERSION 0.1.0 DESCRIPTION "A music tracker for the terminal" LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(MIDROW_WERROR "Treat warnings as errors" OFF)
option(MIDROW_TESTS "Build the tests and benchmarks" ON)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Designated initialisers leave fields to their defaults on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wnon-virtual-dtor -Woverloaded-virtual
    -Wimplicit-fallthrough -Wno-missing-field-initializers $<$<BOOL:${MIDROW_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 sees overlaps inside std::string and unset values inside std::optional that are not there.
    add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)
find_path(READERWRITERQUEUE_DIR readerwriterqueue.h PATH_SUFFIXES readerwriterqueue REQUIRED)
pkg_check_modules(ALSA REQUIRED IMPORTED_TARGET alsa)
pkg_check_modules(NCURSES REQUIRED IMPORTED_TARGET ncursesw)
pkg_check_modules(TOML REQUIRED IMPORTED_TARGET tomlplusplus)


include(cmake/layers.cmake)

midrow_optional(UCHARDET uchardet "Recognise Cyrillic, Chinese and Korean text in MIDI files")
midrow_optional(SNDFILE "sndfile;ogg" "Read samples and write audio files")
midrow_optional(LIBMD libmd "Check and write the hash of Basic Tracker songs")
midrow_optional(HIGHWAY libhwy "Vectorise the sampler")
midrow_optional(FLUIDSYNTH fluidsynth>=2.2 "Play SoundFonts")
midrow_optional(JACK jack "Play through JACK")
midrow_optional(XMP libxmp>=4.5 "Open other trackers' modules")
midrow_optional(ARCHIVE libarchive "Open modules in zip, gzip, LHA and other archives")
midrow_optional(ANCIENT libancient>=2 "Open modules packed with PowerPacker, XPK or MMCMP")
midrow_optional(ZEROMQ libzmq>=4.2 "Play in an ensemble")
find_path(LINK_DIR ableton/Link.hpp)
string(COMPARE NOTEQUAL "${LINK_DIR}" LINK_DIR-NOTFOUND LINK_FOUND)
option(MIDROW_LINK "Keep time by Ableton Link" ${LINK_FOUND})

midrow_layer(song)
midrow_layer(midi)
midrow_layer(play USES song midi)
midrow_layer(edit USES song)
midrow_layer(formats USES song midi play NEEDS PkgConfig::TOML)
midrow_layer(synth USES song midi play NEEDS Threads::Threads)
midrow_layer(drivers USES midi NEEDS PkgConfig::ALSA Threads::Threads)
midrow_layer(engine USES play synth drivers NEEDS Threads::Threads)
midrow_layer(app USES edit formats engine)
midrow_layer(remote USES app NEEDS Threads::Threads)
midrow_layer(ui USES app NEEDS PkgConfig::NCURSES)

target_include_directories(midrow_engine SYSTEM PRIVATE ${READERWRITERQUEUE_DIR})
midrow_embed(bundled/bundled_files.inc songs/demo.midrow keymaps/*.toml themes/*.toml)
target_include_directories(midrow_app PRIVATE ${PROJECT_BINARY_DIR}/bundled)
target_include_directories(midrow_synth PRIVATE src)
# Its plain loops are written to be vectorised.
target_compile_options(midrow_synth PRIVATE $<$<CONFIG:Release>:-O3> -fno-math-errno)

set_source_files_properties(src/formats/audio/writer.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)

midrow_use(formats UCHARDET)
midrow_use(formats SNDFILE)
midrow_use(formats XMP)
midrow_use(formats ARCHIVE AT_RUN_TIME)
midrow_use(formats ANCIENT)
midrow_use(formats LIBMD)
midrow_use(synth HIGHWAY)
midrow_use(synth FLUIDSYNTH AT_RUN_TIME)
midrow_use(drivers JACK AT_RUN_TIME)
midrow_use(remote ZEROMQ AT_RUN_TIME)
if(MIDROW_LINK)
    target_compile_definitions(midrow_remote PUBLIC MIDROW_HAS_LINK PRIVATE LINK_PLATFORM_UNIX=1 LINK_PLATFORM_LINUX=1)
    target_include_directories(midrow_remote SYSTEM PRIVATE ${LINK_DIR})
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.cpp)
add_executable(midrow ${cli_sources})
target_link_libraries(midrow PRIVATE midrow_remote midrow_ui CLI11::CLI11)
target_compile_definitions(midrow_ui PUBLIC MIDROW_VERSION="${PROJECT_VERSION}")
# Symbols are bound at the start, not on the tick thread's first call.
target_link_options(midrow PRIVATE LINKER:-z,now)

if(MIDROW_TESTS)
    enable_testing()
    add_subdirectory(tests)
    add_subdirectory(bench)
endif()
