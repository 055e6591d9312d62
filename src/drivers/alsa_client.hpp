#pragma once

#include "midrow/drivers/alsa.hpp"

#include <alsa/asoundlib.h>

namespace midrow {

/// An open, non-blocking client of the sequencer.
class AlsaClient {
public:
    explicit AlsaClient(const char* name);

    [[nodiscard]] snd_seq_t* get() const noexcept { return handle_.get(); }
    [[nodiscard]] int id() const noexcept { return snd_seq_client_id(get()); }
    /// The ports of every other client.
    [[nodiscard]] std::vector<AlsaPort> ports() const;
    /// Makes a port with this number, or renames the one that has it.
    void make_port(int number, const std::string& name, unsigned capabilities) const;
    [[nodiscard]] int input_descriptor() const noexcept;
    [[nodiscard]] bool is_connected(int own_port, const AlsaPort& peer,
                                    Direction direction = Direction::to_device) const noexcept;
    [[nodiscard]] bool has_listener(int own_port) const noexcept;
    /// Makes the kernel's news of ports that come and go part of this client's input.
    void watch_announcements() const;

private:
    std::unique_ptr<snd_seq_t, decltype(&snd_seq_close)> handle_{nullptr, snd_seq_close};
};

/// libasound prints its errors to the terminal, over the editor. We report them from its results.
void silence_alsa_errors() noexcept;
/// Passes on a result that is not negative, and throws on one that is.
int check_alsa(int result, std::string_view what);

} // namespace midrow
