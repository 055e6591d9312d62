// libFuzzer's way in. One program serves every target, and scripts/fuzz names one in FUZZ_TARGET.
#include "targets.hpp"

#include <algorithm>
#include <cstdlib>

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace midrow::fuzz;
    static const Target* const target = [] {
        hide_plugins();
        const char* name = std::getenv("FUZZ_TARGET");
        const auto* found = std::ranges::find(targets, name != nullptr ? name : "", &Target::name);
        require(found != targets.end(), "FUZZ_TARGET names a target");
        return found;
    }();
    target->run({reinterpret_cast<const char*>(data), size});
    return 0;
}
