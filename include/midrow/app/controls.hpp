#pragma once

#include "midrow/engine/engine.hpp"

#include <map>

namespace midrow {

class Session;

/// The MIDI keys, pedals and knobs that run commands. They are kept in controls.toml.
class Controls {
public:
    explicit Controls(Session& session) : session_(session) {}

    /// A mistake in the file is a warning.
    void read();
    /// The next control that is moved gets this command line; an empty one frees it.
    void learn(std::string line);
    void stop_learning() { lesson_.reset(); }
    [[nodiscard]] const std::optional<std::string>& lesson() const noexcept { return lesson_; }

    /// Returns false for a message that is to be played.
    [[nodiscard]] bool receive(const Incoming& incoming);
    [[nodiscard]] InputUses::Controls claimed() const;
    /// Each control's name, and its command line.
    [[nodiscard]] std::vector<std::pair<std::string, std::string>> list() const;

private:
    void bind(int control, const std::string& line);
    [[nodiscard]] std::optional<std::string> line_for(int control, midi::Message message);

    Session& session_;
    std::map<int, std::string> lines_;
    InputUses::Controls down_;
    std::optional<std::string> lesson_;
};

} // namespace midrow
