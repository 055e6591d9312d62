#include "midrow/song/rules.hpp"

#include "midrow/song/limits.hpp"

#include <array>

namespace midrow {
namespace {

template <auto Member>
constexpr auto of_rules = make_knob<Rules, Member>;
template <auto Member>
constexpr auto of_start = make_knob<TrackStart, Member>;

constexpr std::array<std::string_view, 5> trackers{"midrow", "protracker", "scream-tracker",
                                                   "fasttracker", "impulse-tracker"};
constexpr std::array<std::string_view, 2> slides{"linear", "amiga"};
constexpr std::array<std::string_view, 3> tunings{"equal", "protracker", "scream-tracker"};
constexpr std::array<std::string_view, 5> memories{"separate", "none", "paired", "linked",
                                                   "shared"};
constexpr std::array<std::string_view, 3> early_slides{"none", "volume", "all"};
constexpr std::array<std::string_view, 3> filters{"midrow", "impulse-tracker", "wide"};
constexpr std::array<std::string_view, 2> pan_laws{"equal-power", "linear"};
constexpr KnobScale flag = KnobScale::of_words(switch_names);

constexpr std::array rules_table{
    of_rules<&Rules::style>("style", "Style", KnobScale::of_words(trackers),
                            "Choose the tracker whose way of reading a cell the song follows"),
    of_rules<&Rules::quirks>("quirks", "Quirks", flag,
                             "Keep that tracker's oddities; off plays as its successors do"),
    of_rules<&Rules::slides>("slides", "Slides", KnobScale::of_words(slides),
                             "Slide in semitones, or in Amiga periods: faster on high notes"),
    of_rules<&Rules::tuning>("tuning", "Tuning", KnobScale::of_words(tunings),
                             "Tune notes exactly, or by a tracker's table of periods"),
    of_rules<&Rules::memory>("memory", "Effect memory", KnobScale::of_words(memories),
                             "Choose which effects share the value that 00 repeats"),
    of_rules<&Rules::loops>("loops", "Loops, breaks", KnobScale::of_words(trackers),
                            "Choose the tracker whose rules E6x, Bxx and Dxx follow"),
    of_rules<&Rules::fine_slides>("fine_slides", "Fine slides", flag,
                                  "Make slides such as 1Fx, 1Ex, AxF and AFx act once a row"),
    of_rules<&Rules::early_slides>("early_slides", "Early slides",
                                   KnobScale::of_words(early_slides),
                                   "Choose the slides that also move on a row's first tick"),
    of_rules<&Rules::amiga_limits>("amiga_limits", "Amiga limits", flag,
                                   "Keep pitches within the Amiga's three octaves"),
    of_rules<&Rules::new_note_actions>("new_note_actions", "Ringing notes", flag,
                                       "Let old notes ring on; off is IT's sample mode"),
    of_rules<&Rules::old_effects>("old_effects", "Old effects", flag,
                                  "Play vibrato, tremor and offsets as IT's Old Effects does"),
    of_rules<&Rules::compatible_slides>("compatible_slides", "Compatible 3xx", flag,
                                        "Make 3xx keep the sample and restart the envelopes"),
    of_rules<&Rules::sample_swap>("sample_swap", "Sample swap", flag,
                                  "Let an instrument number change a sounding note's sample"),
    of_rules<&Rules::one_shot_loops>("one_shot_loops", "One-shot loops", flag,
                                     "Play a whole sample before a loop that starts at frame 0"),
    of_rules<&Rules::soft_attacks>("soft_attacks", "Soft attacks", flag,
                                   "Start, end and change a sample over 5 ms, as FastTracker does"),
    of_rules<&Rules::filter>("filter", "Filter", KnobScale::of_words(filters),
                             "Choose the samplers' filter: Midrow's, IT's or ModPlug's wide one"),
    of_rules<&Rules::pan_law>("pan_law", "Pan law", KnobScale::of_words(pan_laws),
                              "Choose how a sample is shared between left and right"),
    of_rules<&Rules::volume>("volume", "Global volume", {0, Rules::full_volume},
                             "Set the global volume at the song's start"),
    of_rules<&Rules::restart>("restart", "Restart", {0, max_orders - 1},
                              "Set the order that follows the song's end"),
};

constexpr std::array start_table{
    of_start<&TrackStart::pan>("pan", "Pan", {-100, 100, 5, "% right"},
                               "Set this track's first pan, in another tracker's style"),
    of_start<&TrackStart::level>("level", "Level", {0, 64},
                                 "Set this track's level before any Mxx, in such a style"),
    of_start<&TrackStart::surround>("surround", "Surround", flag,
                                    "Start this track in surround, in such a style"),
};

} // namespace

Knobs<Rules> rules_knobs() noexcept {
    return rules_table;
}

Knobs<TrackStart> track_start_knobs() noexcept {
    return start_table;
}

Rules rules_of(Tracker tracker) noexcept {
    Rules rules{.style = tracker, .loops = tracker};
    if (tracker == Tracker::protracker) {
        rules.slides = Rules::Slides::amiga;
        rules.tuning = Rules::Tuning::protracker;
        rules.memory = Rules::Memory::none;
    } else if (tracker == Tracker::scream_tracker) {
        rules.slides = Rules::Slides::amiga;
        rules.tuning = Rules::Tuning::scream_tracker;
        rules.memory = Rules::Memory::shared;
    } else if (tracker == Tracker::impulse_tracker) {
        rules.memory = Rules::Memory::linked;
        rules.filter = Rules::Filter::impulse_tracker;
    }
    rules.fine_slides = tracker == Tracker::scream_tracker || tracker == Tracker::impulse_tracker;
    rules.new_note_actions = tracker == Tracker::midrow || tracker == Tracker::impulse_tracker;
    if (tracker != Tracker::midrow && tracker != Tracker::fasttracker) {
        rules.pan_law = Rules::PanLaw::linear;
    }
    return rules;
}

} // namespace midrow
