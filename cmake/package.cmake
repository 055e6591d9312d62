# The Debian package, which scripts/package makes.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Midrow project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "music tracker for the terminal")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"Midrow composes with only a keyboard, over SSH or on the Linux console, and
plays songs from a box with no screen into MIDI gear. It opens MIDI files and
MOD, S3M, XM and IT modules. With no gear it makes its own sound, from
SoundFonts, chip voices, samples, modular patches and plugins.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# With the component named, CPack leaves the manifest of a real `cmake --install` alone.
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} midrow Unspecified /)
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/debian/policy.cmake)

# dpkg-shlibdeps cannot see what is loaded at run time. The program works without these, and names
# the one that it misses, so they are not Depends.
set(FLUIDSYNTH_PACKAGES "libfluidsynth3 (>= 2.2)" "timgm6mb-soundfont | sf3-soundfont-gm")
set(JACK_PACKAGES "libjack-jackd2-0 | libjack-0.125")
set(ARCHIVE_PACKAGES "libarchive13")
set(ZEROMQ_PACKAGES "libzmq5 (>= 4.2)")
get_property(loaded GLOBAL PROPERTY MIDROW_AT_RUN_TIME)
set(recommended "")
foreach(name IN LISTS loaded)
    list(APPEND recommended ${${name}_PACKAGES})
endforeach()
list(JOIN recommended ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS)

# The first lets ALSA's default device reach a sound server.
set(suggested "pipewire-alsa | libasound2-plugins")
if(MIDROW_JACK)
    list(APPEND suggested jackd)
endif()
if(MIDROW_LADSPA)
    list(APPEND suggested "swh-plugins | ladspa-plugin")
endif()
if(MIDROW_LILV)
    list(APPEND suggested "mda-lv2 | lv2-plugin")
endif()
list(JOIN suggested ", " CPACK_DEBIAN_PACKAGE_SUGGESTS)

include(CPack)
