# Runs on CPack's staged files, and adds what Debian's policy asks beyond `cmake --install`.
set(share "${CPACK_TEMPORARY_DIRECTORY}${CPACK_PACKAGING_INSTALL_PREFIX}/share")
set(doc "${share}/doc/midrow")

# The README's link then reaches the system's one copy of the GPL.
file(REMOVE "${doc}/LICENSE")
file(CREATE_LINK ../../common-licenses/GPL-3 "${doc}/LICENSE" SYMBOLIC)
file(COPY_FILE "${CMAKE_CURRENT_LIST_DIR}/copyright" "${doc}/copyright")

string(TIMESTAMP date "%a, %d %b %Y %H:%M:%S +0000" UTC)
file(WRITE "${doc}/changelog" "midrow (${CPACK_PACKAGE_VERSION}) unstable; urgency=medium

  * Built from the source, whose git log has the changes.

 -- ${CPACK_PACKAGE_CONTACT}  ${date}
")

file(GLOB pages "${share}/man/*/*")
execute_process(COMMAND gzip -9n ${pages} "${doc}/changelog" COMMAND_ERROR_IS_FATAL ANY)
# Whatever the umask of the checkout and of this run.
execute_process(COMMAND chmod -R u=rwX,go=rX "${CPACK_TEMPORARY_DIRECTORY}" COMMAND_ERROR_IS_FATAL ANY)
