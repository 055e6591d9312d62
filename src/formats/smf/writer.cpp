#include "writer.hpp"

#include "midrow/midi/wire.hpp"
#include "midrow/song/lane.hpp"

#include <numeric>

namespace midrow::smf {
namespace {

constexpr std::int64_t longest_delta = 0x0FFFFFFF;

void put_fixed(std::string& out, std::size_t value, int size) {
    for (int shift = 8 * (size - 1); shift >= 0; shift -= 8) {
        out += static_cast<char>(value >> shift);
    }
}

void put_variable(std::string& out, std::size_t value) {
    for (int shift = 21; shift > 0; shift -= 7) {
        if (value >> shift != 0) {
            out += static_cast<char>(0x80 | value >> shift);
        }
    }
    out += static_cast<char>(value & 0x7F);
}

class TrackWriter {
public:
    void put(std::int64_t tick, const RawEvent& event) {
        while (tick - tick_ > longest_delta) {
            put_one(tick_ + longest_delta, {0, {meta_status, meta::text}});
        }
        put_one(tick, event);
    }

    std::string bytes;

private:
    void put_one(std::int64_t tick, const RawEvent& event) {
        put_variable(bytes, tick - tick_);
        tick_ = tick;
        if (event.message.type() != midi::Type::system) {
            bytes += encoder_.encode(event.message);
            return;
        }
        encoder_.restart();
        bytes += static_cast<char>(event.message.status);
        if (event.message.status == meta_status) {
            bytes += static_cast<char>(event.message.first);
        }
        put_variable(bytes, event.data.size());
        bytes += event.data;
    }

    midi::WireEncoder encoder_;
    std::int64_t tick_ = 0;
};

int choose_resolution(const std::vector<RawTrack>& tracks) {
    std::int64_t common = fine_ticks_per_beat;
    for (const RawTrack& track : tracks) {
        common = std::gcd(common, track.end);
        for (const RawEvent& event : track.events) {
            common = event.tick % common == 0 ? common : std::gcd(common, event.tick);
        }
    }
    for (const int resolution : {480, 960, 768, 1024, 1536, 2048, 3072, 6144}) {
        if (common % (fine_ticks_per_beat / resolution) == 0) {
            return resolution;
        }
    }
    return fine_ticks_per_beat;
}

} // namespace

std::string write_raw_file(const std::vector<RawTrack>& tracks) {
    const int resolution = choose_resolution(tracks);
    const int fine_per_tick = fine_ticks_per_beat / resolution;
    std::string out = "MThd";
    put_fixed(out, 6, 4);
    put_fixed(out, 1, 2);
    put_fixed(out, tracks.size(), 2);
    put_fixed(out, resolution, 2);
    for (const RawTrack& track : tracks) {
        TrackWriter writer;
        for (const RawEvent& event : track.events) {
            writer.put(event.tick / fine_per_tick, event);
        }
        writer.put(track.end / fine_per_tick, {0, {meta_status, meta::end_of_track}});
        out += "MTrk";
        put_fixed(out, writer.bytes.size(), 4);
        out += writer.bytes;
    }
    return out;
}

} // namespace midrow::smf
