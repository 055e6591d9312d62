#include "../audio/extent.hpp"
#include "midrow/formats/wave_audio.hpp"
#include "midrow/song/text.hpp"
#include "sfz.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

namespace midrow::sfz {
namespace {

namespace fs = std::filesystem;

constexpr double any_frame = max_sample_values;

/// A tracker plays each key one way, so of regions that take turns, one is kept.
bool is_later_turn(Region& region) {
    std::ignore = std::pair(region.text("seq_length"), region.text("hirand"));
    return region.number("seq_position", 1, 1000).value_or(1) > 1 ||
           region.number("lorand", 0, 1).value_or(0) > 0;
}

/// True if it needs a controller to be away from where it starts.
bool waits_for_controller(Region& region) {
    for (const std::string& name : region.unasked()) {
        const bool is_low = name.starts_with("locc");
        if (is_low || name.starts_with("hicc")) {
            const std::string number = name.substr(4);
            const double usual = number == "7"    ? 100
                                 : number == "10" ? 64
                                 : number == "11" ? 127
                                                  : 0;
            const double value = region.number("set_cc" + number, 0, 127).value_or(usual);
            if (const auto bound = region.number(name, 0, 127);
                bound && (is_low ? value < *bound : value > *bound)) {
                return true;
            }
        }
    }
    return false;
}

/// It changes no sound, or asks for what Midrow does anyway.
bool is_harmless(Region& region, const std::string& name) {
    const std::string value = region.text(name).value_or("");
    return name.ends_with("_label") || name.starts_with("label_") || name.starts_with("hint_") ||
           name.starts_with("set_cc") || name == "group" || name == "sw_lokey" ||
           name == "sw_hikey" ||
           ((name == "amp_velcurve_127" || name == "lochan") && value == "1") ||
           (name == "hichan" && value == "16") || (name == "direction" && value == "forward") ||
           ((name == "amp_veltrack" || name == "pitch_keytrack") && value == "100");
}

class Importer {
public:
    explicit Importer(fs::path path) : path_(std::move(path)) {}

    LoadedInstrument read(std::string_view text) {
        read_regions(text, path_, losses_, [this](Region& region) { take(region); });
        const bool is_ours = text.starts_with(signature);
        if (zones_.empty() && (!is_ours || !first_fault_.empty())) {
            const auto reasons = losses_.report("; left out");
            throw std::runtime_error(fmt::format(
                "{}: {}{}", path_.string(),
                first_fault_.empty() ? "it has no <region> with a sample to play" : first_fault_,
                first_fault_.empty() && !reasons.empty() ? reasons.front() : ""));
        }
        LoadedInstrument loaded{
            {.name = name_.empty() ? to_utf8(to_characters(path_.stem().string())) : name_,
             .description = is_ours ? description_in(text) : "",
             .voice = Instrument::Voice::sampler,
             .sampler = commonest_playback()},
            true};
        loaded.warnings = losses_.report(path_.string() + ": left out");
        if (!first_fault_.empty()) {
            loaded.warnings.push_back(fmt::format("{}: {}", path_.string(), first_fault_));
        }
        loaded.is_whole = is_ours && loaded.warnings.empty();
        return loaded;
    }

    /// Throws if the samples would not fit in a song. It reads only their lengths, since a library
    /// of gigabytes should not be decoded just to be refused.
    void weigh(std::string_view text) {
        std::map<std::string, Extent> extents;
        std::set<std::tuple<const Extent*, int, int>> parts;
        std::size_t values = 0;
        read_regions(text, path_, losses_, [&](Region& region) {
            const std::string folder = region.text("default_path").value_or("");
            const auto name = region.text("sample");
            if (!reason_to_skip(region).empty() || !name) {
                return;
            }
            const auto [entry, is_new] = extents.try_emplace(folder + *name);
            Extent& extent = entry->second;
            if (const auto file = is_new ? find_sample(folder, *name) : std::nullopt) {
                extent = extent_of(*file);
                values += extent.played_values();
            }
            const auto frames = static_cast<int>(extent.frames);
            if (frames == 0) {
                return;
            }
            const auto [start, end] = part_of(region, frames);
            if (start < end && end - start < frames && parts.emplace(&extent, start, end).second) {
                values += extent.played_values() / frames * (end - start);
            }
            if (values > max_song_sample_values) {
                throw std::runtime_error(fmt::format(
                    "the song has no room for {}; LIMITS in midrow(5) says how much it holds",
                    path_.string()));
            }
            zones_.resize(zones_.size() + (start < end ? 1 : 0));
        });
    }

private:
    static std::pair<int, int> part_of(Region& region, int frames) {
        return {static_cast<int>(region.number("offset", 0, frames).value_or(0)),
                static_cast<int>(region.number("end", -1, frames - 1).value_or(frames - 1)) + 1};
    }

    static std::string description_in(std::string_view text) {
        std::vector<std::string_view> lines = split(text.substr(0, text.find("\n\n")), '\n');
        lines.erase(lines.begin());
        std::erase_if(lines, [](std::string_view line) { return !line.starts_with("// "); });
        for (std::string_view& line : lines) {
            line.remove_prefix(3);
        }
        return fmt::format("{}", fmt::join(lines, "\n"));
    }

    Sampler commonest_playback() {
        Sampler sampler;
        long most = 0;
        for (const Sampler& each : playbacks_) {
            if (const long count = std::ranges::count(playbacks_, each); count > most) {
                most = count;
                sampler = each;
            }
        }
        losses_.add("envelope or filter setting", "unlike most regions'",
                    std::ssize(playbacks_) - most);
        sampler.zones = std::move(zones_);
        return sampler;
    }

    /// Empty if it plays.
    std::string_view reason_to_skip(Region& region) {
        if (const std::string trigger = lower_case(region.text("trigger").value_or("attack"));
            (trigger != "attack" && trigger != "first") || region.note("hikey") == -1) {
            return "that no plain note-on starts";
        }
        if (is_later_turn(region)) {
            return "for round robins";
        }
        const auto usual = region.note("sw_default");
        if (const auto key = region.note("sw_last")) {
            key_switch_ = key_switch_.value_or(usual.value_or(*key));
            if (key != key_switch_) {
                return "for other key switches";
            }
        }
        if (waits_for_controller(region)) {
            return "for other controller values";
        }
        return zones_.size() == max_zones ? "past the limit of zones" : "";
    }

    const Zone* recording(Region& region) {
        const std::string folder = region.text("default_path").value_or("");
        const auto name = region.text("sample");
        if (!name || name->starts_with('*')) {
            losses_.add("region", "with no recording");
            return nullptr;
        }
        const auto [entry, is_new] = recordings_.try_emplace(folder + *name);
        if (is_new) {
            entry->second = load(folder, *name);
        }
        losses_.add("region", "whose sample is missing or unreadable", entry->second ? 0 : 1);
        return entry->second ? &*entry->second : nullptr;
    }

    [[nodiscard]] std::optional<fs::path> find_sample(const std::string& folder,
                                                      const std::string& name) const {
        // A default path is a prefix, but people forget its last slash.
        const auto file = find_file(path_.parent_path(), folder + name);
        return file || folder.empty() ? file : find_file(path_.parent_path(), folder + '/' + name);
    }

    std::optional<Zone> load(const std::string& folder, const std::string& name) {
        const auto file = find_sample(folder, name);
        std::optional<Zone> zone;
        try {
            if (!file) {
                throw std::runtime_error(fmt::format("there is no sample \"{}{}\"", folder, name));
            }
            zone = load_zone(*file);
        } catch (const std::runtime_error& error) {
            first_fault_ = first_fault_.empty() ? error.what() : first_fault_;
            return std::nullopt;
        }
        keep(zone->sample);
        return zone;
    }

    void keep(const Shared<Sample>& sample) {
        samples_.push_back(sample);
        require_room(samples_, path_.string());
    }

    /// Returns true if the region plays to its end whatever the key does.
    bool read_loop(Region& region, Zone& zone) {
        const int frames = zone.sample->frames();
        const auto start = region.number("loop_start", 0, any_frame);
        const auto last = region.number("loop_end", 0, any_frame);
        const bool has_points = zone.loop != LoopKind::none || last.value_or(0) > 0;
        const std::string mode = lower_case(
            region.text("loop_mode").value_or(has_points ? "loop_continuous" : "no_loop"));
        const std::string type =
            lower_case(region.text("loop_type")
                           .value_or(zone.loop == LoopKind::ping_pong ? "alternate" : "forward"));
        const int from = std::min(static_cast<int>(start.value_or(zone.loop_start)), frames);
        const int end = std::min(last ? static_cast<int>(*last) + 1 : zone.loop_end, frames);
        zone.loop = LoopKind::none;
        zone.loop_start = 0;
        zone.loop_end = frames;
        const bool sustains = mode == "loop_sustain";
        if ((sustains || mode == "loop_continuous") && from < end) {
            (sustains ? zone.sustain_loop : zone.loop) =
                type == "alternate" ? LoopKind::ping_pong : LoopKind::forward;
            (sustains ? zone.sustain_start : zone.loop_start) = from;
            (sustains ? zone.sustain_end : zone.loop_end) = end;
            losses_.add("loop direction", "", type == "alternate" || type == "forward" ? 0 : 1);
        } else if (mode != "no_loop" && mode != "one_shot") {
            losses_.add("loop", "with an unknown mode or no length");
        }
        return mode == "one_shot";
    }

    /// Returns false if nothing is left.
    bool crop(Region& region, Zone& zone) {
        const int frames = zone.sample->frames();
        const auto [start, end] = part_of(region, frames);
        if (start >= end || end - start == frames) {
            return start < end;
        }
        const auto [part, is_new] = parts_.try_emplace({zone.sample.get(), start, end});
        if (is_new) {
            wave::Audio audio = wave::audio_of(*zone.sample);
            audio.crop(start, end);
            keep(part->second = wave::sample_of(zone.sample->name, audio));
        }
        zone.sample = part->second;
        for (int* point :
             {&zone.loop_start, &zone.loop_end, &zone.sustain_start, &zone.sustain_end}) {
            *point = std::clamp(*point - start, 0, end - start);
        }
        return true;
    }

    static void read_keys(Region& region, Zone& zone) {
        const int shift =
            static_cast<int>(region.number("note_offset", -127, 127).value_or(0) +
                             12 * region.number("octave_offset", -10, 10).value_or(0));
        const auto key = [&](std::string_view name, int usual) {
            const auto note = region.note(name);
            return note ? std::clamp(*note + shift, 0, 127) : usual;
        };
        zone.low_key = key("lokey", 0);
        zone.high_key = key("hikey", 127);
        if (region.text("pitch_keycenter") != "sample") {
            zone.root = key("pitch_keycenter", 60);
            zone.tune = 0;
        }
        if (zone.low_key == zone.high_key) {
            const double tracking = region.number("pitch_keytrack", -1200, 1200).value_or(100);
            zone.tune += tracking == 0 ? 0 : (zone.low_key - zone.root) * (tracking - 100);
            zone.root = tracking == 0 ? zone.low_key : zone.root;
        }
        zone.tune += region.number("tune", -9600, 9600).value_or(0) +
                     100 * region.number("transpose", -127, 127).value_or(0);
        zone.tune = std::clamp(zone.tune, -12'700.0, 12'700.0);
        zone.low_velocity = static_cast<int>(region.number("lovel", 0, 127).value_or(0));
        zone.high_velocity = static_cast<int>(region.number("hivel", 0, 127).value_or(127));
    }

    void read_level(Region& region, Zone& zone) {
        for (const std::string level : {"", "global_", "master_", "group_"}) {
            zone.volume *=
                std::pow(10, region.number(level + "volume", -144, 48).value_or(0) / 20) *
                region.number(level + "amplitude", 0, 1000).value_or(100) / 100;
        }
        losses_.add("gain", "above 12 dB", zone.volume > 400.1 ? 1 : 0);
        zone.volume = std::min(std::round(zone.volume * 1000) / 1000, 400.0);
        zone.pan = static_cast<int>(std::lround(region.number("pan", -100, 100).value_or(0)));
    }

    void count_unused(Region& region) {
        constexpr std::size_t most_named = 12;
        for (const std::string& name : region.unasked()) {
            if (!is_harmless(region, name)) {
                if (named_.size() < most_named) {
                    named_.insert(name);
                }
                losses_.add("use", named_.contains(name) ? "of " + name : "of other opcodes");
            }
        }
    }

    void take(Region& region) {
        name_ = region.text("global_label").value_or(name_);
        if (const std::string_view reason = reason_to_skip(region); !reason.empty()) {
            losses_.add("region", reason);
            return;
        }
        const Zone* recorded = recording(region);
        if (recorded == nullptr) {
            return;
        }
        Zone zone = *recorded;
        const bool is_one_shot = read_loop(region, zone);
        if (!crop(region, zone)) {
            losses_.add("region", "of no length");
            return;
        }
        read_keys(region, zone);
        read_level(region, zone);
        playbacks_.push_back(
            read_playback(region, is_one_shot, zone.sustain_loop != LoopKind::none, losses_));
        zones_.push_back(std::move(zone));
        count_unused(region);
    }

    fs::path path_;
    Losses losses_;
    std::string name_;
    std::string first_fault_;
    std::optional<int> key_switch_;
    std::set<std::string> named_;
    std::map<std::string, std::optional<Zone>> recordings_;
    std::map<std::tuple<const Sample*, int, int>, Shared<Sample>> parts_;
    std::vector<Shared<Sample>> samples_;
    std::vector<Zone> zones_;
    std::vector<Sampler> playbacks_;
};

} // namespace

LoadedInstrument import_instrument(std::string_view text, const fs::path& path) {
    Importer(path).weigh(text);
    return Importer(path).read(text);
}

} // namespace midrow::sfz
