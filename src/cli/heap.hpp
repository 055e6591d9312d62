#pragma once

namespace midrow::cli {

/// For commands that read one song and exit. A large import spends more time on page faults than
/// on music, above all in a virtual machine, so this asks for a heap of huge pages. It is only a
/// hint, and the commands that play do without it: a huge page can take milliseconds to arrive.
void prefer_huge_pages() noexcept;

} // namespace midrow::cli
