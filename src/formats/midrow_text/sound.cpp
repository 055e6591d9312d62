#include "sound.hpp"

#include "../audio/extent.hpp"
#include "knobs.hpp"
#include "midrow/formats/audio_file.hpp"
#include "patch.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow {
namespace {

constexpr int max_samples = max_instruments * max_zones;

std::string envelope_key(const EnvelopeInfo& info) {
    return fmt::format("{}_envelope", info.name);
}

std::string_view stream_key(const Sample::Stored& stored) {
    return stored.encoding == "vorbis" ? "ogg" : "flac";
}

Sample read_stored(TomlTable& table) {
    Sample sample{.name = table.text("name"),
                  .rate = table.integer("rate", 1, max_sample_rate).value_or(0),
                  .stored = {lower_case(table.text("encoding", "pcm")),
                             table.integer("channels", 1, 1024).value_or(1)}};
    sample.stored.base64 = table.text(stream_key(sample.stored));
    std::erase_if(sample.stored.base64, [](char character) {
        return character == '\n' || character == ' ' || character == '\t';
    });
    if (const std::string& encoding = sample.stored.encoding;
        encoding != "pcm" && encoding != "float32" && encoding != "float64" &&
        encoding != "vorbis") {
        table.fail("encoding", "encoding must be pcm, float32, float64 or vorbis");
    }
    table.refuse_other_keys();
    return sample;
}

void check_sample_room(TomlTable& root) {
    std::size_t values = 0;
    for (TomlTable& table : root.tables("sample")) {
        // Asked for, so that it is not refused as unknown.
        std::ignore = table.integer("number", 1, max_samples);
        const Extent extent = extent_of(read_stored(table).stored);
        // Channels that are mixed down take no room, but they do take time.
        values += std::max(extent.played_values(), extent.values() / 8);
        if (values > max_song_sample_values) {
            table.fail("number",
                       fmt::format("the samples hold more than {} values in all; shorten some",
                                   max_song_sample_values));
        }
    }
}

} // namespace

SoundReader::SoundReader(TomlTable& root, std::vector<std::string>& warnings)
    : warnings_(warnings) {
    check_sample_room(root);
    std::size_t room = max_song_sample_values;
    int number = 0;
    for (TomlTable& table : root.tables("sample")) {
        number = table.integer("number", 1, max_samples).value_or(number + 1);
        if (samples_.contains(number)) {
            table.fail("number",
                       fmt::format("there is already a sample with the number {}", number));
        }
        Sample sample = read_stored(table);
        try {
            if (!sample.stored.base64.empty()) {
                unpack_sample(sample, room);
            }
        } catch (const std::runtime_error& error) {
            warnings.push_back(
                fmt::format("sample {} \"{}\" is silent: {}", number, sample.name, error.what()));
        }
        room -= sample.values.size();
        sample.rate = sample.rate == 0 ? Sample().rate : sample.rate;
        samples_.emplace(number, std::move(sample));
    }
}

Sampler SoundReader::read_sampler(TomlTable& table) {
    Sampler sampler;
    read_knobs(table, sampler_knobs(), sampler);
    for (std::size_t target = 0; target < envelope_table.size(); ++target) {
        const EnvelopeInfo& info = envelope_table[target];
        const std::string text = table.text(envelope_key(info));
        try {
            sampler.envelopes[target] = parse_envelope(text, info.scale.low, info.scale.high);
        } catch (const std::runtime_error& error) {
            table.fail(envelope_key(info), error.what());
        }
    }
    for (TomlTable& entry : table.tables("zone")) {
        const auto number = entry.integer("sample", 1, max_samples);
        if (!number || sampler.zones.size() == max_zones) {
            entry.fail("sample",
                       number ? fmt::format("an instrument holds at most {} zones", max_zones)
                              : "a zone needs the number of its sample");
        }
        if (!samples_.contains(*number) || samples_[*number]->stored.base64.empty()) {
            warnings_.push_back(
                fmt::format("sample {} is missing, so its notes are silent", *number));
        }
        sampler.zones.push_back({samples_[*number]});
        read_knobs(entry, zone_knobs(), sampler.zones.back());
        entry.refuse_other_keys();
    }
    table.refuse_other_keys();
    return sampler;
}

void SoundReader::read_voice(TomlTable& table, Instrument& instrument) {
    table.each_line("voice", [&](std::string_view word) {
        instrument.voice =
            static_cast<Instrument::Voice>(KnobScale::of_words(voice_names).parse(word, "voice"));
    });
    instrument.soundfont = table.text("soundfont");
    instrument.strip = read_table(table, "strip", strip_knobs());
    if (const Chip chip = read_table(table, "chip", chip_knobs()); chip != Chip()) {
        instrument.chip = chip;
    }
    if (auto sampler = table.table("sampler")) {
        instrument.sampler = read_sampler(*sampler);
    }
    if (auto patch = table.table("patch")) {
        instrument.patch = read_patch(*patch);
    }
    instrument.effects = read_effects(table, false);
}

void SoundReader::read_settings(TomlTable& root, Song& song) {
    if (auto mix = root.table("mix")) {
        read_knobs(*mix, mix_knobs(), song.mix);
        song.mix.effects = read_effects(*mix, true);
        mix->refuse_other_keys();
    }
    song.rules = read_table(root, "playback", rules_knobs());
}

TrackStart SoundReader::read_start(TomlTable& track) {
    TrackStart start;
    read_knobs(track, track_start_knobs(), start);
    return start;
}

SoundWriter::SoundWriter(const Song& song, std::string& text)
    : text_(text), samples_(samples_of(song)) {
    for (const auto& sample : samples_) {
        numbers_.emplace(sample.get(), numbers_.size() + 1);
    }
}

void SoundWriter::write_settings(const Song& song) {
    text_ += table_text("mix", knobs_text(mix_knobs(), song.mix));
    text_ += effects_text(song.mix.effects, "mix");
    text_ += table_text("playback", knobs_text(rules_knobs(), song.rules));
}

void SoundWriter::write_start(const TrackStart& start) {
    text_ += knobs_text(track_start_knobs(), start);
}

void SoundWriter::write_sampler(const Sampler& sampler) {
    std::string keys = knobs_text(sampler_knobs(), sampler);
    for (std::size_t target = 0; target < envelope_table.size(); ++target) {
        if (const Envelope& envelope = sampler.envelopes[target]; !envelope.points.empty()) {
            keys += fmt::format("{} = \"{}\"\n", envelope_key(envelope_table[target]),
                                envelope_text(envelope));
        }
    }
    text_ += table_text("instrument.sampler", keys);
    for (const Zone& zone : sampler.zones) {
        text_ += fmt::format("\n[[instrument.sampler.zone]]\nsample = {}\n{}",
                             numbers_[zone.sample.get()], knobs_text(zone_knobs(), zone));
    }
}

void SoundWriter::write_voice(const Instrument& instrument) {
    text_ += table_text("instrument.strip", knobs_text(strip_knobs(), instrument.strip));
    text_ += table_text("instrument.chip", knobs_text(chip_knobs(), *instrument.chip));
    write_sampler(*instrument.sampler);
    text_ += patch_text(*instrument.patch) + effects_text(instrument.effects, "instrument");
}

void SoundWriter::write_samples() {
    constexpr std::size_t line = 100;
    for (const auto& sample : samples_) {
        const bool is_packed = !sample->stored.base64.empty() || sample->values.empty();
        const Sample::Stored packed = is_packed ? Sample::Stored() : pack_sample(*sample);
        const Sample::Stored& stored = is_packed ? sample->stored : packed;
        text_ += fmt::format("\n[[sample]]\nnumber = {}\nname = {}\nrate = {}\nchannels = "
                             "{}\nencoding = {}\n{} = ",
                             numbers_[sample.get()], quote(sample->name), sample->rate,
                             stored.channels, quote(stored.encoding), stream_key(stored));
        if (sample->values.empty()) {
            // What could not be read may hold any character.
            text_ += quote(stored.base64) + '\n';
            continue;
        }
        text_ += "'''\n";
        for (std::size_t start = 0; start < stored.base64.size(); start += line) {
            text_.append(stored.base64, start, line) += '\n';
        }
        text_ += "'''\n";
    }
}

} // namespace midrow
