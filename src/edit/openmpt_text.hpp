#pragma once

#include "midrow/edit/cursor.hpp"

#include <string_view>

namespace midrow {

/// Reads the 11 characters of a cell on OpenMPT's clipboard, such as "C-501v64A06". `format` is
/// from its first line: MOD, XM, S3M, IT or MPT. Commands with no match here add to `left_out`.
[[nodiscard]] Cell parse_openmpt_cell(std::string_view text, std::string_view format,
                                      int& left_out);

/// The fields that such a cell speaks for. OpenMPT writes blanks for columns outside the block.
[[nodiscard]] Fields openmpt_fields(std::string_view text);

} // namespace midrow
