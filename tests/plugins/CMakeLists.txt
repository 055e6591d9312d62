# Small plugins for the host's tests. Each folder under this one's build folder is a search path.
add_custom_target(test_plugins ALL)

# Apart from the other tests of synth, so that the thread sanitizer runs these alone.
add_executable(plugin_tests host_test.cpp real_plugins_test.cpp)
target_link_libraries(plugin_tests PRIVATE test_main midrow_synth)
target_compile_options(plugin_tests PRIVATE -O0)
target_compile_definitions(plugin_tests PRIVATE MIDROW_TEST_PLUGINS="${CMAKE_CURRENT_BINARY_DIR}")
add_dependencies(plugin_tests test_plugins)
add_dependencies(threaded_tests plugin_tests)
add_test(NAME plugins COMMAND plugin_tests)
set_tests_properties(plugins PROPERTIES LABELS threads TIMEOUT 900)

function(test_plugin name folder source)
    add_library(plugin_${name} MODULE ${source})
    set_target_properties(plugin_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
        LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${folder})
    # Like other people's plugins, they are not instrumented.
    target_compile_options(plugin_${name} PRIVATE -fno-sanitize=all)
    add_dependencies(test_plugins plugin_${name})
endfunction()

function(ladspa_plugin name folder)
    test_plugin(${name} ${folder} ladspa.cpp)
    target_compile_definitions(plugin_${name} PRIVATE MIDROW_TRAIT=${name})
    target_include_directories(plugin_${name} SYSTEM PRIVATE ${LADSPA_DIR})
endfunction()

if(MIDROW_LADSPA)
    foreach(name spoils prints hints)
        ladspa_plugin(${name} ladspa)
    endforeach()
    foreach(name crashes_on_load exits_on_load crashes_in_run prints_in_run)
        ladspa_plugin(${name} broken)
    endforeach()
    ladspa_plugin(hangs hanging)
endif()

if(MIDROW_LILV)
    test_plugin(probe lv2/probe.lv2 probe.lv2/probe.cpp)
    target_include_directories(plugin_probe SYSTEM PRIVATE ${LILV_INCLUDE_DIRS})
    configure_file(probe.lv2/manifest.ttl lv2/probe.lv2/manifest.ttl COPYONLY)
endif()
