# Runs while installing, since `cmake --install --prefix` and CPack choose the prefix only then.
get_filename_component(prefix "${CMAKE_INSTALL_PREFIX}/" ABSOLUTE)
cmake_path(ABSOLUTE_PATH bin BASE_DIRECTORY "${prefix}")
cmake_path(ABSOLUTE_PATH data BASE_DIRECTORY "${prefix}")

# Debian's zsh looks in site-functions only under /usr/local.
set(functions site-functions)
if(prefix STREQUAL "/usr" AND EXISTS /etc/debian_version)
    set(functions vendor-completions)
endif()
file(INSTALL "${source}/completions/midrow.zsh" DESTINATION "${data}/zsh/${functions}" RENAME _midrow)

# Under any other prefix, such as ~/.local, systemd looks only among the data.
set(units "${data}/systemd/user")
if(prefix MATCHES "^/usr(/local)?$")
    set(units "${prefix}/lib/systemd/user")
endif()
file(INSTALL "${source}/systemd/midrow.service" DESTINATION "${units}")
set(program "${bin}/midrow")
string(REPLACE "%" "%%" program "${program}")
if(program MATCHES " ")
    set(program "\"${program}\"")
endif()
file(READ "${source}/systemd/midrow.service" unit)
string(REPLACE "ExecStart=midrow" "ExecStart=${program}" unit "${unit}")
file(WRITE "$ENV{DESTDIR}${units}/midrow.service" "${unit}")
