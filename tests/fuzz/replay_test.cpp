#include "midrow/formats/files.hpp"
#include "targets.hpp"

#include <doctest/doctest.h>

namespace midrow::fuzz {
namespace {

namespace fs = std::filesystem;

/// Returns how many of the target's files were played.
int replay(const Target& target, const char* kind) {
    hide_plugins();
    const int before = seconds_played();
    std::error_code absent;
    for (const auto& file : fs::directory_iterator(
             fs::path(MIDROW_SOURCE_DIR "/tests/fuzz") / kind / target.name, absent)) {
        INFO(file.path().string());
        CHECK_NOTHROW(target.run(read_file(file)));
    }
    return seconds_played() - before;
}

TEST_CASE("every fuzz target takes its findings, and has a seed that goes on into playback") {
    for (const Target& target : targets) {
        INFO(std::string(target.name));
        replay(target, "findings");
#ifndef MIDROW_HAS_XMP
        if (target.name == "module") {
            MESSAGE("skipped: playing the module seeds needs libxmp");
            continue;
        }
#endif
#ifndef MIDROW_HAS_SNDFILE
        if (target.name == "sfz") {
            MESSAGE("skipped: playing the SFZ seeds needs libsndfile");
            continue;
        }
#endif
        CHECK(replay(target, "seeds") > 0);
    }
}

} // namespace
} // namespace midrow::fuzz
