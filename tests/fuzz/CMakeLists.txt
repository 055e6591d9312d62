option(MIDROW_FUZZ "Link the fuzz targets to libFuzzer" OFF)

add_library(fuzz_targets OBJECT editor.cpp ensemble.cpp files.cpp fuzzer.cpp playback.cpp)
target_link_libraries(fuzz_targets PUBLIC midrow_remote midrow_ui)
target_include_directories(fuzz_targets PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(fuzz_targets PRIVATE MIDROW_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(fuzz_targets PRIVATE $<IF:$<BOOL:${MIDROW_FUZZ}>,-fno-sanitize=fuzzer-no-link,-O0>)
midrow_precompile(fuzz_targets)

add_executable(fuzz_tests replay_test.cpp)
target_link_libraries(fuzz_tests PRIVATE test_main fuzz_targets)
target_compile_options(fuzz_tests PRIVATE -O0)
add_test(NAME fuzz COMMAND fuzz_tests)
set_tests_properties(fuzz PROPERTIES TIMEOUT 900)

if(MIDROW_FUZZ)
    add_executable(fuzzer)
    target_link_libraries(fuzzer PRIVATE fuzz_targets)
    target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
    # Comparisons tell the fuzzer what a parser looks for. In playback they only take half the time.
    foreach(layer midi play synth)
        target_compile_options(midrow_${layer} PRIVATE -fno-sanitize-coverage=trace-cmp)
    endforeach()
endif()
