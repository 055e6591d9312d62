#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"
#include "parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace midrow::wave {
namespace {

struct Peak {
    double lag = 0;
    double height = 0;
};

/// Through the three values round it, by a cosine, which is exact for a sine of any pitch.
Peak peak_at(const std::vector<double>& likeness, int lag) {
    const double before = likeness[lag - 1];
    const double middle = likeness[lag];
    const double after = likeness[lag + 1];
    const double speed = std::acos(std::clamp((before + after) / (2 * middle), -0.99, 1 - 1e-12));
    const double phase = std::atan((after - before) / (2 * middle * std::sin(speed)));
    return {lag + phase / speed, middle / std::cos(phase)};
}

/// McLeod's method: the first peak of likeness that is nearly as high as any.
std::optional<double> period_of(const std::vector<double>& likeness) {
    std::vector<Peak> peaks;
    bool has_fallen = false;
    bool in_hill = false;
    double highest = 0;
    for (int lag = 1; lag + 1 < std::ssize(likeness); ++lag) {
        if (likeness[lag] <= 0) {
            has_fallen = true;
            in_hill = false;
        } else if (has_fallen && likeness[lag] > likeness[lag - 1] &&
                   likeness[lag] >= likeness[lag + 1]) {
            const Peak peak = peak_at(likeness, lag);
            if (!std::exchange(in_hill, true)) {
                peaks.push_back(peak);
            }
            peaks.back() = peak.height > peaks.back().height ? peak : peaks.back();
            highest = std::max(highest, peak.height);
        }
    }
    if (highest < 0.7) {
        return std::nullopt;
    }
    double period =
        std::ranges::find_if(peaks, [&](Peak peak) { return peak.height >= 0.97 * highest; })->lag;
    // A short period is measured more finely over many of them.
    for (int count = 2; count * period < 400; count *= 2) {
        const auto distance = [&](Peak peak) { return std::abs(peak.lag - count * period); };
        if (const Peak nearest = std::ranges::min(peaks, {}, distance); distance(nearest) < 1) {
            period = nearest.lag / count;
        }
    }
    return period;
}

/// Without its highest partials, whose peaks of likeness are narrower than a frame.
Sample smoothed(const Sample& sample, Stretch stretch) {
    Sample part{.channels = sample.channels};
    for (int channel = 0; channel < sample.channels; ++channel) {
        const float* values = sample.channel(channel).data();
        for (int frame = stretch.start + 2; frame < stretch.end - 2; ++frame) {
            part.values.push_back(values[frame - 2] + values[frame + 2] +
                                  4 * (values[frame - 1] + values[frame + 1]) + 6 * values[frame]);
        }
    }
    return part;
}

bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

bool is_letter(char character) {
    return (character | 0x20) >= 'a' && (character | 0x20) <= 'z';
}

/// The note name that ends with the one digit at `end`, if there is one.
std::optional<int> note_before(std::string_view name, std::size_t end) {
    for (const std::size_t length : {3, 2}) {
        if (end < length) {
            continue;
        }
        const std::size_t start = end - length;
        std::string word(name.substr(start, length));
        const char before = start == 0 ? ' ' : name[start - 1];
        // As in "PianoC4", but not "Pad2".
        if (is_letter(before) && !(before >= 'a' && word[0] < 'a')) {
            continue;
        }
        const bool is_trackers = word[1] == '-';
        word.erase(1, is_trackers ? 1 : 0);
        word[1] = word[1] == 's' ? '#' : word[1];
        if (const auto note = scientific_note(word)) {
            return *note - (is_trackers ? 12 : 0);
        }
    }
    return std::nullopt;
}

/// A number may as well count takes or velocities, so it needs a label or the pitch on its side.
bool is_note_number(int number, std::string_view before, std::optional<double> pitch) {
    const std::string label = lower_case(before.substr(0, before.find_last_not_of("_- ") + 1));
    return number <= 127 &&
           (label.ends_with("note") || label.ends_with("midi") || label.ends_with("key") ||
            label.ends_with("root") ||
            (pitch ? std::abs(*pitch - number) < 1 : label.empty() && number >= 21));
}

} // namespace

std::optional<double> pitch_of(const Sample& sample) {
    constexpr int most_windows = 24;
    constexpr double lowest_hertz = 24;
    const Stretch steady = steady_part(sample);
    const int size = std::min(static_cast<int>(2 * sample.rate / lowest_hertz), steady.length());
    if (size < 32) {
        return std::nullopt;
    }
    const int windows = std::min(4 * (steady.length() - size) / size + 1, most_windows);
    std::vector<double> notes;
    for (int index = 0; index < windows; ++index) {
        const int start =
            steady.start + static_cast<int>((steady.length() - size) * (index + 0.5) / windows);
        const Sample part = smoothed(sample, {start, start + size});
        if (const auto period =
                period_of(Likeness(part, {0, part.frames()}).to_window(0, part.frames() / 2))) {
            notes.push_back(69 + 12 * std::log2(sample.rate / *period / 440));
        }
    }
    if (notes.empty()) {
        return std::nullopt;
    }
    // The median drops stray octaves, and the mean of the rest is the middle of a vibrato.
    std::ranges::sort(notes);
    std::erase_if(notes, [median = notes[notes.size() / 2]](double note) {
        return std::abs(note - median) > 1.5;
    });
    const double mean = std::reduce(notes.begin(), notes.end()) / static_cast<double>(notes.size());
    return 2 * std::ssize(notes) >= windows && mean > 0 && mean < 127 ? std::optional(mean)
                                                                      : std::nullopt;
}

std::optional<int> scientific_note(std::string_view text) {
    const std::string name = lower_case(text);
    const auto step = name.size() < 2 || name[0] == ' '
                          ? std::string_view::npos
                          : std::string_view("c d ef g a b").find(name[0]);
    if (step == std::string_view::npos) {
        return std::nullopt;
    }
    const int accidental = name[1] == '#' ? 1 : name[1] == 'b' ? -1 : 0;
    const std::string octave = name.substr(accidental == 0 ? 1 : 2);
    if (octave != "-1" && (octave.size() != 1 || !is_digit(octave[0]))) {
        return std::nullopt;
    }
    const int note = 12 * (std::stoi(octave) + 1) + static_cast<int>(step) + accidental;
    return note >= 0 && note <= 127 ? std::optional(note) : std::nullopt;
}

std::optional<int> note_in_name(std::string_view name, std::optional<double> pitch) {
    std::optional<int> named;
    std::optional<int> numbered;
    std::optional<int> heard;
    for (std::size_t start = 0, end = 0; start < name.size(); start = end + 1) {
        end = std::min(name.find_first_not_of("0123456789", start), name.size());
        if (const auto note = end == start + 1 ? note_before(name, end) : std::nullopt) {
            named = note;
            for (const int other : {*note - 12, *note, *note + 12}) {
                heard = pitch && std::abs(*pitch - other) < 0.75 ? other : heard;
            }
        } else if (end > start && end - start <= 3) {
            const int number = std::stoi(std::string(name.substr(start, end - start)));
            numbered = is_note_number(number, name.substr(0, start), pitch) ? number : numbered;
        }
    }
    return heard ? heard : named ? named : numbered;
}

int parse_note(std::string_view text) {
    const bool is_editors = text.size() == 3 && (text[1] == '-' || text[1] == '#');
    if (const auto note = is_editors ? std::nullopt : scientific_note(text)) {
        return *note;
    }
    try {
        return static_cast<int>(KnobScale::of_notes().parse(text, "the note"));
    } catch (const std::runtime_error&) {
        throw std::runtime_error(fmt::format(
            "\"{}\" is not a note; use 0 to 127 or C-0 to G-A, where 60 and C-5 are middle C",
            text));
    }
}

Report tune(const Zones& zones) {
    return each_sample(zones, [](const Sample& sample, const Zones& sharers) -> std::string {
        const auto pitch = pitch_of(sample);
        if (!pitch) {
            return "has no clear pitch; left as it is";
        }
        for (Zone* zone : sharers) {
            zone->root = static_cast<int>(std::lround(*pitch));
            zone->tune = std::round((zone->root - *pitch) * 100) + 0.0;
        }
        return fmt::format("root {}, tuned by {:+} cents", note_name(sharers[0]->root),
                           sharers[0]->tune);
    });
}

} // namespace midrow::wave
