#include "pipeline.hpp"

#include "midrow/synth/render.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

namespace midrow {

void Pipeline::work(const std::function<bool(int, int)>& step) {
    std::unique_lock lock(mutex_);
    while (!ended_) {
        const auto stage = ready_stage();
        if (!stage) {
            changed_.wait(lock);
            continue;
        }
        stages_[*stage].busy = true;
        const std::int64_t chunk = stages_[*stage].done;
        lock.unlock();
        bool goes_on = false;
        try {
            goes_on = step(*stage, static_cast<int>(chunk % depth_));
        } catch (...) {
            lock.lock();
            ended_ = true;
            changed_.notify_all();
            throw;
        }
        lock.lock();
        stages_[*stage] = {chunk + 1};
        ended_ = ended_ || !goes_on;
        changed_.notify_all();
    }
}

std::optional<int> Pipeline::ready_stage() const {
    const auto parts = std::span(stages_).first(stages_.size() - 1);
    const Stage& finisher = stages_.back();
    if (!finisher.busy && std::ranges::min(parts, {}, &Stage::done).done > finisher.done) {
        return std::ssize(parts);
    }
    const auto next = std::ranges::min_element(
        parts, {}, [](const Stage& part) { return std::pair(part.busy, part.done); });
    return next->busy || next->done >= finisher.done + depth_
               ? std::nullopt
               : std::optional<int>(next - parts.begin());
}

void run_tasks(int count, int threads, const std::function<void(int)>& task) {
    std::atomic<int> next = 0;
    std::vector<std::exception_ptr> errors(count);
    const auto work = [&] {
        for (int index = next++; index < count; index = next++) {
            try {
                task(index);
            } catch (...) {
                errors[index] = std::current_exception();
                next = count;
            }
        }
    };
    {
        std::vector<std::jthread> helpers;
        for (int thread = 1; thread < std::min(threads, count); ++thread) {
            helpers.emplace_back(work);
        }
        work();
    }
    for (const auto& error : errors) {
        if (error) {
            std::rethrow_exception(error);
        }
    }
}

} // namespace midrow
