#pragma once

#include "tick_thread.hpp"

#include <mutex>

namespace midrow {

/// The thread that reconnects outputs and words their troubles, since the tick thread may not.
class Watcher {
public:
    Watcher(Outputs& outputs, TickThread& tick_thread, const Bell& bell, const Bell& device_bell);
    Watcher(const Watcher&) = delete;
    Watcher& operator=(const Watcher&) = delete;
    ~Watcher();

    void serve(const std::vector<Port>& ports);
    [[nodiscard]] std::string describe(int port);
    [[nodiscard]] StandIns stand_ins(const std::vector<Port>& ports);
    [[nodiscard]] std::vector<std::string> take_news();

private:
    void work();
    /// True if there is news.
    bool look();

    Outputs& outputs_;
    TickThread& tick_thread_;
    const Bell& bell_;
    const Bell& device_bell_;
    std::mutex mutex_;
    std::vector<std::string> news_;
    int port_count_ = 0;
    std::uint32_t stalled_ = 0;
    std::atomic<bool> ending_ = false;
    std::thread thread_;
};

} // namespace midrow
