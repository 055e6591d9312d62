#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

namespace midrow {

/// A copy of a large plain value. Most of a sequencer is room that a song never uses, so a snapshot
/// shares with the one before it every page that has not changed.
template <typename Value>
class Snapshot {
    static_assert(std::is_trivially_copyable_v<Value>);

public:
    Snapshot(const Value& value, const Snapshot* before) {
        for (auto rest = std::as_bytes(std::span(&value, 1)); !rest.empty();) {
            const auto bytes = rest.first(std::min(rest.size(), page_size));
            rest = rest.subspan(bytes.size());
            const auto* old = before != nullptr ? &before->pages_[pages_.size()] : nullptr;
            pages_.push_back(old != nullptr &&
                                     std::memcmp((*old)->data(), bytes.data(), bytes.size()) == 0
                                 ? *old
                                 : std::make_shared<const Page>(bytes.begin(), bytes.end()));
        }
    }

    void restore(Value& value) const noexcept {
        auto place = std::as_writable_bytes(std::span(&value, 1)).begin();
        for (const auto& page : pages_) {
            place = std::copy(page->begin(), page->end(), place);
        }
    }

private:
    using Page = std::vector<std::byte>;
    static constexpr std::size_t page_size = 2048;

    std::vector<std::shared_ptr<const Page>> pages_;
};

} // namespace midrow
