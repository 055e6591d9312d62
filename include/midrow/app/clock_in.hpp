#pragma once

#include "midrow/app/attachment.hpp"

namespace midrow {

class Session;

/// Makes the session follow the MIDI clock on its inputs, for as long as the result lives.
[[nodiscard]] std::unique_ptr<Attachment> follow_midi_clock(Session& session);

} // namespace midrow
