#include "midrow/song/sampler.hpp"

#include "midrow/song/limits.hpp"

namespace midrow {
namespace {

template <auto Member>
constexpr auto of_zone = make_knob<Zone, Member>;
template <auto Member>
constexpr auto of_sampler = make_knob<Sampler, Member>;

constexpr std::array<std::string_view, 3> loops{"none", "forward", "ping-pong"};
constexpr std::array<std::string_view, 3> interpolations{"nearest", "linear", "cubic"};
constexpr std::array<std::string_view, 4> new_notes{"cut", "continue", "release", "fade"};
constexpr std::array<std::string_view, 2> note_offs{"release", "ignore"};
constexpr std::array<std::string_view, 2> timings{"ms", "ticks"};
constexpr std::array<std::string_view, 4> duplicates{"off", "note", "sample", "instrument"};
constexpr std::array<std::string_view, 4> filter_parts{"both", "cutoff", "resonance", "neither"};
constexpr KnobScale frame{0, max_sample_values, 1, "frames"};
constexpr KnobScale span_of_time{0, Envelope::max_time, KnobScale::by_ratio};

constexpr std::array zone_table{
    of_zone<&Zone::root>("root", "Root note", KnobScale::of_notes(),
                         "Set the note that plays the sample as it was recorded"),
    of_zone<&Zone::low_key>("low_key", "Lowest note", KnobScale::of_notes(),
                            "Set the zone's lowest note"),
    of_zone<&Zone::high_key>("high_key", "Highest note", KnobScale::of_notes(),
                             "Set the zone's highest note"),
    of_zone<&Zone::low_velocity>("low_velocity", "Softest", {0, 127},
                                 "Set the zone's lowest velocity"),
    of_zone<&Zone::high_velocity>("high_velocity", "Hardest", {0, 127},
                                  "Set the zone's highest velocity"),
    of_zone<&Zone::tune>("tune", "Tune", {-12'700, 12'700, 1, "cents"}, "Shift the zone's pitch"),
    of_zone<&Zone::volume>("volume", "Volume", {0, 400, 2, "%"}, "Set the zone's level"),
    of_zone<&Zone::pan>("pan", "Pan", {-100, 100, 5, "% right"},
                        "Place the zone's notes that give no pan"),
    of_zone<&Zone::loop>("loop", "Loop", KnobScale::of_words(loops), "Choose how the sample loops"),
    of_zone<&Zone::loop_start>("loop_start", "Loop start", frame, "Set the loop's first frame"),
    of_zone<&Zone::loop_end>("loop_end", "Loop end", frame, "Set the first frame after the loop"),
    of_zone<&Zone::sustain_loop>("sustain_loop", "Sustain loop", KnobScale::of_words(loops),
                                 "Choose how the sample loops while the note is held"),
    of_zone<&Zone::sustain_start>("sustain_start", "Sustain start", frame,
                                  "Set the sustain loop's first frame"),
    of_zone<&Zone::sustain_end>("sustain_end", "Sustain end", frame,
                                "Set the first frame after the sustain loop"),
    of_zone<&Zone::vibrato>("vibrato", "Vibrato", {0, 100, 5, "%"},
                            "Set the zone's share of the instrument's vibrato"),
    of_zone<&Zone::strength>("strength", "Strength", {0, 100, 2, "%"},
                             "In a module, scale the volume of notes that give none"),
    of_zone<&Zone::sets_pan>("sets_pan", "Sets pan", KnobScale::of_words(switch_names),
                             "In a module, use the zone's pan in place of the track's"),
};

constexpr std::array sampler_table{
    of_sampler<&Sampler::new_note>("new_note", "New note", KnobScale::of_words(new_notes),
                                   "Choose what the track's next note does to this one"),
    of_sampler<&Sampler::note_off>("note_off", "Note off", KnobScale::of_words(note_offs),
                                   "Choose what a note's end does; drums ignore it"),
    of_sampler<&Sampler::fade_out>("fade_out", "Fade-out", span_of_time,
                                   "Set how long a released note takes to fade; 0 for no fade"),
    of_sampler<&Sampler::timing>("timing", "Times count", KnobScale::of_words(timings),
                                 "Choose the unit of envelopes, fade-out and vibrato"),
    of_sampler<&Sampler::interpolation>("interpolation", "Interpolation",
                                        KnobScale::of_words(interpolations),
                                        "Choose how the sample is read between its frames"),
    of_sampler<&Sampler::filter>("filter", "Filter", KnobScale::of_words(filter_names),
                                 "Choose the filter"),
    of_sampler<&Sampler::cutoff>("cutoff", "Cutoff", {0, open_cutoff},
                                 "Set the filter's cutoff, which Zxx replaces"),
    of_sampler<&Sampler::resonance>("resonance", "Resonance", {0, 127},
                                    "Set the peak at the cutoff"),
    of_sampler<&Sampler::vibrato_depth>("vibrato_depth", "Vibrato", {0, 1200, 5, "cents"},
                                        "Set the vibrato that every note has"),
    of_sampler<&Sampler::vibrato_wave>("vibrato_wave", "Vibrato wave",
                                       KnobScale::of_words(lfo_wave_names),
                                       "Choose the vibrato's shape"),
    of_sampler<&Sampler::vibrato_period>("vibrato_period", "Vibrato period",
                                         {1, Envelope::max_time, KnobScale::by_ratio},
                                         "Set the time of one swing"),
    of_sampler<&Sampler::vibrato_delay>("vibrato_delay", "Vibrato delay", span_of_time,
                                        "Set how long the vibrato takes to reach its depth"),
    of_sampler<&Sampler::duplicate_check>("duplicate_check", "Duplicates",
                                          KnobScale::of_words(duplicates),
                                          "In a module, choose which ringing notes a new one ends"),
    of_sampler<&Sampler::duplicate_action>("duplicate_action", "Duplicates end",
                                           KnobScale::of_words(new_notes),
                                           "In a module, choose how those notes end"),
    of_sampler<&Sampler::sets_filter>("sets_filter", "Sets filter",
                                      KnobScale::of_words(filter_parts),
                                      "In a module, choose what a note sets of the track's filter"),
    of_sampler<&Sampler::pitch_pan>("pitch_pan", "Pitch pan", {-32, 32},
                                    "In a module, move higher notes to the right"),
    of_sampler<&Sampler::pitch_pan_centre>("pitch_pan_centre", "Pitch pan note",
                                           KnobScale::of_notes(),
                                           "In a module, set the note that pitch pan leaves alone"),
    of_sampler<&Sampler::random_volume>("random_volume", "Random volume", {0, 100, 2, "%"},
                                        "In a module, vary each note's volume"),
    of_sampler<&Sampler::random_pan>("random_pan", "Random pan", {0, 64},
                                     "In a module, vary each note's pan"),
};

} // namespace

Knobs<Zone> zone_knobs() noexcept {
    return zone_table;
}

Knobs<Sampler> sampler_knobs() noexcept {
    return sampler_table;
}

} // namespace midrow
