#pragma once

#include "midrow/midi/message.hpp"

#include <vector>

/// What a guardian does with the descriptor of a dead Midrow. These may wait.
namespace midrow {

void release_on_line(int line, const std::vector<midi::Message>& messages);

/// The descriptor keeps Midrow's client alive, with its ports and every connection, even those that
/// a patch bay made. Its queue still holds notes, which must not follow their note-offs.
void drop_queued_events(int sequencer);
void release_on_sequencer(int sequencer, int port, const std::vector<midi::Message>& messages);

} // namespace midrow
