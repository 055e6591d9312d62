#pragma once

#include <memory>

namespace midrow {

/// A value that its copies share, so that copying a song stays cheap. Reading is real-time safe.
template <typename Value>
class Shared {
public:
    Shared() : value_(usual()) {}
    Shared(Value value) : value_(std::make_shared<const Value>(std::move(value))) {}

    [[nodiscard]] const Value& operator*() const noexcept { return *value_; }
    [[nodiscard]] const Value* operator->() const noexcept { return value_.get(); }
    [[nodiscard]] const Value* get() const noexcept { return value_.get(); }

    bool operator==(const Shared& other) const {
        return value_ == other.value_ || *value_ == *other.value_;
    }

private:
    static const std::shared_ptr<const Value>& usual() {
        static const auto value = std::make_shared<const Value>();
        return value;
    }

    std::shared_ptr<const Value> value_;
};

} // namespace midrow
