# What `cmake --install` and the package hold. docs/install.md lists it.
include(GNUInstallDirs)
set(data ${CMAKE_INSTALL_DATADIR})

install(TARGETS midrow)
install(DIRECTORY man/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 FILES_MATCHING PATTERN *.1)
install(DIRECTORY man/ DESTINATION ${CMAKE_INSTALL_MANDIR}/man5 FILES_MATCHING PATTERN *.5)
# The program has these built in. The copies are for the user to open, read and start from.
install(DIRECTORY keymaps presets songs themes DESTINATION ${data}/midrow)
# As in the source, so that the links between the pages hold.
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES completions/midrow.bash DESTINATION ${data}/bash-completion/completions RENAME midrow)
install(FILES completions/midrow.fish DESTINATION ${data}/fish/vendor_completions.d)

install(CODE "
    set(source [[${PROJECT_SOURCE_DIR}]])
    set(bin [[${CMAKE_INSTALL_BINDIR}]])
    set(data [[${data}]])")
install(SCRIPT cmake/install_by_prefix.cmake)
