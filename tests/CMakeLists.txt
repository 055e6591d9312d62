find_package(doctest REQUIRED)

add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC doctest::doctest)
target_include_directories(test_main PUBLIC .)
target_compile_definitions(test_main PUBLIC MIDROW_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
    DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

# All that the tests labelled "threads" need, so that the thread sanitizer builds no more.
add_custom_target(threaded_tests)
add_dependencies(threaded_tests midrow)

# One program for each layer's folder.
foreach(layer song midi play edit formats synth drivers engine app remote ui)
    file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
    if(sources)
        add_executable(${layer}_tests ${sources})
        target_link_libraries(${layer}_tests PRIVATE test_main midrow_${layer})
        # Tests are slow to optimise and quick to run.
        target_compile_options(${layer}_tests PRIVATE -O0)
        midrow_precompile(${layer}_tests <doctest/doctest.h>)
        add_test(NAME ${layer} COMMAND ${layer}_tests)
        set_tests_properties(${layer} PROPERTIES TIMEOUT 900)
        if(layer MATCHES "drivers|engine|app")
            set_tests_properties(${layer} PROPERTIES LABELS threads)
            add_dependencies(threaded_tests ${layer}_tests)
        endif()
    endif()
endforeach()

add_subdirectory(fuzz)
add_subdirectory(plugins)

# Debian's own Python is the one that sees Debian's modules.
find_program(SYSTEM_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH)
find_program(SYSTEM_PYTHON python3 REQUIRED)

# Tests of the real binary. A file names its labels in a line such as "# labels: threads".
file(GLOB scripts CONFIGURE_DEPENDS system/test_*.py)
foreach(script IN LISTS scripts)
    get_filename_component(name ${script} NAME_WE)
    file(STRINGS ${script} labels REGEX "^# labels: ")
    string(REGEX REPLACE "^# labels: " "" labels "${labels}")
    separate_arguments(labels)
    add_test(NAME ${name} COMMAND ${SYSTEM_PYTHON} -B -m unittest -v ${name}
        WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system)
    set_tests_properties(${name} PROPERTIES LABELS "${labels}" TIMEOUT 900
        SKIP_REGULAR_EXPRESSION "\nOK [(]skipped="
        ENVIRONMENT MIDROW=$<TARGET_FILE:midrow>)
endforeach()
