#include "midrow/edit/cells.hpp"
#include "midrow/formats/wave_edit.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"
#include "midrow/synth/preview.hpp"
#include "page.hpp"
#include "plot.hpp"
#include "wave_bar.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

using Voice = Instrument::Voice;

/// An entry in the list, with its form.
struct Section {
    std::string name;
    std::string summary;
    std::vector<Hint> form;
    std::optional<int> zone;
    std::optional<int> envelope;
};

/// The knobs from one key up to another.
std::vector<Hint> chip_form(std::string_view first, std::string_view end) {
    const auto knobs = chip_knobs();
    return form_of(
        "chip", Knobs<Chip>(std::ranges::find(knobs, first, &Knob<Chip>::key), knobs.end()), end);
}

void add_zone_sections(const Sampler& sampler, std::vector<Section>& sections) {
    for (int index = 0; index < std::ssize(sampler.zones); ++index) {
        const Zone& zone = sampler.zones[index];
        sections.push_back(
            {fmt::format("{} {}", index + 1, zone.sample->name),
             fmt::format("{} to {}", note_name(zone.low_key), note_name(zone.high_key)),
             {},
             index});
    }
}

void add_sampler_sections(const Sampler& sampler, bool is_foreign, std::vector<Section>& sections) {
    add_zone_sections(sampler, sections);
    sections.push_back(
        {"Playback", "",
         form_of("sampler", sampler_knobs(), is_foreign ? "" : first_foreign_sampler_knob)});
    for (int index = 0; index < std::ssize(envelope_table); ++index) {
        const std::string_view name = envelope_table[index].name;
        const auto points = std::ssize(sampler.envelopes[index].points);
        sections.push_back(
            {fmt::format("{}{} envelope", upper_case(name.substr(0, 1)), name.substr(1)),
             points == 0 ? "off" : count_of(points, "point"),
             {{"envelope-point", "Point"},
              {"envelope-time", "Time"},
              {"envelope-value", "Value"},
              {"envelope-sustain", "Sustain"},
              {"envelope-loop", "Loop"},
              {"envelope-points", "All points"}},
             {},
             index});
        if (is_foreign) {
            sections.back().form.push_back({"envelope-carry", "Carry"});
        }
    }
}

std::vector<Section> sections_of(const Instrument& instrument, bool is_foreign) {
    std::vector<Section> sections{{"Voice",
                                   std::string(voice_names[static_cast<int>(instrument.voice)]),
                                   {{"instrument-voice", "Voice"}}}};
    std::vector<Hint>& first = sections.front().form;
    if (instrument.voice == Voice::midi) {
        first.push_back({"instrument-program", "Sound"});
    } else if (instrument.voice == Voice::soundfont) {
        first.insert(first.end(), {{"soundfont", "Font"}, {"soundfont-preset", "Preset"}});
    } else if (instrument.voice == Voice::chip) {
        std::ranges::copy(chip_form("wave", "attack"), std::back_inserter(first));
        sections.insert(sections.end(), {{"Envelope", "", chip_form("attack", "filter")},
                                         {"Filter", "", chip_form("filter", "lfo_wave")},
                                         {"LFO", "", chip_form("lfo_wave", "")}});
    } else if (instrument.voice == Voice::patch) {
        std::ranges::copy(form_of("patch", patch_knobs()), std::back_inserter(first));
        add_zone_sections(*instrument.sampler, sections);
    } else {
        add_sampler_sections(*instrument.sampler, is_foreign, sections);
    }
    sections.push_back({"Mix and output", "", form_of("strip", strip_knobs())});
    return sections;
}

class VoiceView final : public Page {
public:
    explicit VoiceView(Workspace& owner) : Page(owner, {"voice", "notes"}, "Parts") {
        list_width = 30;
        list_share = 0.35;
    }

    void draw(Canvas& canvas, Rect area) override {
        const int height =
            area.height < 14 ? 0 : std::max(area.height - 17, area.height * 2 / 5 + 1);
        if (height > 0) {
            draw_heading(canvas, area.line(0),
                         fmt::format("{:02X} {}", session.cursor().instrument,
                                     instrument_title(instrument())));
            const int bar = shows_wave() ? 1 : 0;
            draw_picture(canvas, {area.x + 2, area.y + 1, area.width - 4, height - 1 - bar});
            if (bar > 0) {
                draw_wave_bar(workspace, canvas, area.line(height - 1).inset(2));
            }
        }
        Page::draw(canvas, {area.x, area.y + height, area.width, area.height - height});
    }

    void act(std::string_view action) override {
        const Section part = section();
        if (action == "add") {
            workspace.run(part.envelope                            ? "envelope-add"
                          : instrument().voice == Voice::soundfont ? "soundfont-load"
                                                                   : "zone-add");
        } else if (action == "remove" && (part.envelope || part.zone)) {
            workspace.run(part.zone ? "zone-delete" : "envelope-delete");
        } else {
            Page::act(action);
        }
    }

    [[nodiscard]] std::vector<Hint> hints() const override {
        std::vector<Hint> all = Page::hints();
        const Section part = section();
        std::vector<Hint> own{{"note 0", "Hear"},
                              {"list add", part.envelope                            ? "Point"
                                           : instrument().voice == Voice::soundfont ? "Font"
                                                                                    : "Sample"}};
        if (part.envelope || part.zone) {
            own.push_back({"list remove", "Delete"});
        }
        all.insert(all.begin() + 2, own.begin(), own.end());
        return all;
    }

private:
    [[nodiscard]] const Instrument& instrument() const { return session.document().instrument(); }
    [[nodiscard]] bool is_foreign() const { return session.song().rules.is_foreign(); }
    [[nodiscard]] bool shows_wave() const {
        return section().zone || (instrument().voice == Voice::sampler &&
                                  !instrument().sampler->zones.empty() && !section().envelope);
    }
    /// A module's instrument may have a zone for each key, and a frame asks for these often.
    [[nodiscard]] const std::vector<Section>& sections() const {
        if (!listed_ || listed_->first != instrument() || listed_->second != is_foreign()) {
            listed_ = {instrument(), is_foreign()};
            sections_ = sections_of(instrument(), is_foreign());
        }
        return sections_;
    }
    [[nodiscard]] Section section() const { return sections()[current()]; }

    [[nodiscard]] Line columns() const override {
        return {{"Part", Ink::dim, 18}, {"Setting", Ink::dim}};
    }
    [[nodiscard]] int count() const override { return static_cast<int>(sections().size()); }

    /// Commands move between zones and envelopes too.
    [[nodiscard]] int current() const override {
        const int index = std::min(index_, count() - 1);
        const Section& part = sections()[index];
        return index + (part.zone       ? session.zone - *part.zone
                        : part.envelope ? session.envelope - *part.envelope
                                        : 0);
    }
    void choose(int index) override {
        const Section& part = sections()[index_ = index];
        session.zone = part.zone.value_or(session.zone);
        session.envelope = part.envelope.value_or(session.envelope);
    }
    [[nodiscard]] Line item(int index) const override {
        const Section& part = sections()[index];
        return {{part.name, Ink::text, 18}, {part.summary, Ink::dim}};
    }

    [[nodiscard]] std::vector<Hint> form() const override {
        Section part = section();
        return part.zone
                   ? form_of("zone", zone_knobs(), is_foreign() ? "" : first_foreign_zone_knob)
                   : std::move(part.form);
    }
    [[nodiscard]] std::string form_title() const override { return section().name; }
    [[nodiscard]] std::string explain_item() const override {
        return "Each change is heard at once, and the note keys play it";
    }

    [[nodiscard]] std::string remark(std::string_view command) const override {
        if (command == "soundfont-preset" || command == "soundfont") {
            return command != "soundfont"           ? preset_name(session)
                   : instrument().soundfont.empty() ? "General MIDI"
                                                    : "";
        }
        if (command == "envelope-value") {
            return std::string(envelope_table[session.envelope].scale.unit);
        }
        const bool is_time = command == "envelope-time" || command == "sampler-fade-out" ||
                             command == "sampler-vibrato-period" ||
                             command == "sampler-vibrato-delay";
        return is_time ? session.commands.find("sampler-timing")->current() : Page::remark(command);
    }

    void draw_sample(Plot plot, Rect area, const Zone& zone) {
        if (outlined_.get() != zone.sample.get() || std::ssize(outline_) != area.width) {
            outlined_ = zone.sample;
            outline_ = Plot::outline(zone.sample->channel(0), area.width);
            peak_ = wave::peak_of(*zone.sample);
        }
        plot.wave(outline_, [&](double x) {
            const auto holds = [frame = x * zone.sample->frames()](LoopKind kind, int start,
                                                                   int end) {
                return kind != LoopKind::none && frame >= start && (end == 0 || frame < end);
            };
            return holds(zone.sustain_loop, zone.sustain_start, zone.sustain_end) ? Ink::orange
                   : holds(zone.loop, zone.loop_start, zone.loop_end)             ? Ink::green
                                                                                  : Ink::blue;
        });
    }

    /// These give the picture's caption.
    std::string draw_sampler(Plot plot, Rect area) {
        const Sampler& sampler = *instrument().sampler;
        if (const auto index = section().envelope) {
            const Envelope& envelope = sampler.envelopes[*index];
            draw_envelope(plot, envelope, envelope_table[*index], session.point);
            return envelope.points.empty()
                       ? "no points"
                       : fmt::format("{} {}", envelope.points.back().time, remark("envelope-time"));
        }
        if (sampler.zones.empty()) {
            return fmt::format("no sample yet; {} loads one", workspace.key_for("list add"));
        }
        draw_sample(plot, area, sampler.zones[session.zone]);
        return wave_caption(*outlined_, peak_);
    }

    std::string draw_font(Plot plot, Rect area) {
        const Instrument sound{.voice = Voice::soundfont,
                               .channel = instrument().channel,
                               .bank = instrument().bank,
                               .program = instrument().program,
                               .soundfont = instrument().soundfont};
        if (const std::pair wanted(sound, session.font_search()); previewed_ != wanted) {
            previewed_ = wanted;
            preview_ = preview_note(sound, is_drums(sound) ? 36 : 60, wanted.second);
        }
        plot.wave(Plot::outline(preview_.values, area.width),
                  [](double x) { return x < 2.0 / 3 ? Ink::green : Ink::orange; });
        return preview_.warnings.empty() ? "a note held for a second, and its release"
                                         : preview_.warnings.front();
    }

    void draw_picture(Canvas& canvas, Rect area) {
        const auto plot = [&](Rect place) { return Plot(canvas, place, workspace.half_blocks); };
        std::string caption = "wave and envelope";
        const auto tell = [&](std::string_view words) {
            int line = area.height / 2 - 1;
            for (const std::string& text : wrap(words, area.width - 8)) {
                canvas.write(area.line(line++).inset(4), text, {Ink::dim});
            }
        };
        if (instrument().voice == Voice::midi) {
            caption = "MIDI";
            tell("This instrument plays on MIDI gear, or on the General MIDI font when there is "
                 "none. "
                 "Choose another voice to give it a sound of its own.");
        } else if (instrument().voice == Voice::patch && !shows_wave()) {
            caption = "patch";
            tell(fmt::format(
                "{} shows its modules. Samples that are added here are for its sample modules.",
                workspace.key_for("view-patch")));
        } else if (instrument().voice == Voice::chip) {
            const int half = area.width / 2 - 2;
            plot({area.x, area.y, half, area.height})
                .wave(Plot::outline(preview_wave(*instrument().chip), half),
                      [](double) { return Ink::blue; });
            draw_chip_envelope(plot({area.right() - half, area.y, half, area.height}),
                               *instrument().chip);
        } else {
            caption = instrument().has_own_sound() ? draw_sampler(plot(area), area)
                                                   : draw_font(plot(area), area);
        }
        canvas.write_right(area.line(-1), fmt::format(" {} ", caption), {Ink::dim});
    }

    int index_ = 0;
    mutable std::optional<std::pair<Instrument, bool>> listed_;
    mutable std::vector<Section> sections_;
    Shared<Sample> outlined_;
    std::vector<Plot::Bar> outline_;
    double peak_ = 0;
    std::optional<std::pair<Instrument, FontSearch>> previewed_;
    NotePreview preview_;
};

} // namespace

std::unique_ptr<View> make_voice_view(Workspace& workspace) {
    return std::make_unique<VoiceView>(workspace);
}

} // namespace midrow::ui
