#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

namespace midrow {

/// Lets threads take whichever stage is furthest behind, with each part at most `depth` chunks
/// ahead of the finisher. The last stage is the finisher.
class Pipeline {
public:
    Pipeline(int parts, int depth) : depth_(depth), stages_(parts + 1) {}

    /// `step` gets a stage and its next chunk, and returns false at the end.
    void work(const std::function<bool(int, int)>& step);

private:
    struct Stage {
        std::int64_t done = 0;
        bool busy = false;
    };

    [[nodiscard]] std::optional<int> ready_stage() const;

    int depth_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Stage> stages_;
    bool ended_ = false;
};

} // namespace midrow
