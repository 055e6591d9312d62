# The instruments that the Python benchmarks drive.
foreach(tool bare_loop cost ears listener)
    add_executable(${tool} ${tool}.cpp)
    target_link_libraries(${tool} PRIVATE midrow_midi)
endforeach()
add_executable(mixer mixer.cpp)
target_link_libraries(mixer PRIVATE midrow_synth)
