#include "release.hpp"

#include "../raw_line.hpp"
#include "midrow/midi/wire.hpp"

#include <fcntl.h>
// libasound cannot take over an open descriptor, so this speaks to the kernel itself.
#include <sound/asequencer.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <thread>

namespace midrow {
namespace {

using namespace std::chrono_literals;

snd_seq_event event_for(midi::Message message) {
    snd_seq_event event{};
    const auto channel = static_cast<unsigned char>(message.channel());
    if (message.ends_note()) {
        event.type = SNDRV_SEQ_EVENT_NOTEOFF;
        event.data.note = {.channel = channel, .note = message.first, .velocity = message.second};
    } else if (message.type() == midi::Type::control) {
        event.type = SNDRV_SEQ_EVENT_CONTROLLER;
        event.data.control = {.channel = channel, .param = message.first, .value = message.second};
    } else {
        event.type = SNDRV_SEQ_EVENT_STOP;
    }
    event.queue = SNDRV_SEQ_QUEUE_DIRECT;
    event.dest.client = SNDRV_SEQ_ADDRESS_SUBSCRIBERS;
    return event;
}

} // namespace

void release_on_line(int line, const std::vector<midi::Message>& messages) {
    // The first status byte also ends a message or a SysEx that was cut short.
    midi::WireEncoder encoder;
    std::string bytes;
    for (const midi::Message message : messages) {
        bytes += encoder.encode(message);
    }
    // A pipe can be made to hold the note-offs for a reader that has paused.
    fcntl(line, F_SETPIPE_SZ, 1 << 20);
    std::ignore = write_patiently(line, bytes);
}

void drop_queued_events(int sequencer) {
    snd_seq_remove_events all{.remove_mode = SNDRV_SEQ_REMOVE_OUTPUT};
    ioctl(sequencer, SNDRV_SEQ_IOCTL_REMOVE_EVENTS, &all);
    // The timer may have one in its hands.
    std::this_thread::sleep_for(1ms);
}

void release_on_sequencer(int sequencer, int port, const std::vector<midi::Message>& messages) {
    for (const midi::Message message : messages) {
        snd_seq_event event = event_for(message);
        event.source.port = port;
        // A second try would double the message for the listeners that took the first.
        std::ignore = write(sequencer, &event, sizeof event);
        // At a cable's pace: the kernel drops what a listener or a cable has no room for.
        std::this_thread::sleep_for(640us);
    }
}

} // namespace midrow
