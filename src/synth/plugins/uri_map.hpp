#pragma once

#include "midrow/song/text.hpp"

#include <lv2/urid/urid.h>

#include <array>
#include <atomic>
#include <deque>
#include <mutex>
#include <string>
#include <vector>

namespace midrow::plugins {

/// LV2's numbers for URIs. A number is its URI's hash, so it is the same for every instance and in
/// the child process. Only a URI that was never seen before locks and allocates.
class UriMap {
public:
    [[nodiscard]] LV2_URID number_of(std::string_view uri) {
        // Some plugins keep them in signed integers.
        for (LV2_URID number = (stable_hash(uri) >> 2) + 1;; ++number) {
            const char* known = uri_of(number);
            if (uri == (known != nullptr ? known : add(number, uri))) {
                return number;
            }
        }
    }

    [[nodiscard]] const char* uri_of(LV2_URID number) const noexcept {
        for (const Entry* entry = buckets_[number % buckets_.size()]; entry != nullptr;
             entry = entry->next) {
            if (entry->number == number) {
                return entry->uri.c_str();
            }
        }
        return nullptr;
    }

    [[nodiscard]] std::vector<std::string> all() {
        const std::lock_guard lock(mutex_);
        std::vector<std::string> uris;
        uris.reserve(entries_.size());
        for (const Entry& entry : entries_) {
            uris.push_back(entry.uri);
        }
        return uris;
    }

    LV2_URID_Map map{this, [](void* self, const char* uri) -> LV2_URID {
                         return uri != nullptr ? static_cast<UriMap*>(self)->number_of(uri) : 0;
                     }};
    LV2_URID_Unmap unmap{this, [](void* self, LV2_URID number) {
                             return static_cast<UriMap*>(self)->uri_of(number);
                         }};

private:
    struct Entry {
        LV2_URID number;
        std::string uri;
        const Entry* next;
    };

    /// Returns the URI that has the number now, which another thread may have given it.
    const char* add(LV2_URID number, std::string_view uri) {
        const std::lock_guard lock(mutex_);
        if (uri_of(number) == nullptr) {
            auto& bucket = buckets_[number % buckets_.size()];
            entries_.push_back({number, std::string(uri), bucket});
            bucket = &entries_.back();
        }
        return uri_of(number);
    }

    std::array<std::atomic<const Entry*>, 256> buckets_{};
    std::deque<Entry> entries_;
    std::mutex mutex_;
};

} // namespace midrow::plugins
