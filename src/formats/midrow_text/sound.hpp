#pragma once

#include "midrow/formats/toml_table.hpp"
#include "midrow/song/song.hpp"

#include <map>

/// The part of the song file that belongs to the built-in voices.
namespace midrow {

class SoundReader {
public:
    /// Reads the samples. One that is damaged is silent, with a warning, and is saved as it came.
    SoundReader(TomlTable& root, std::vector<std::string>& warnings);

    void read_voice(TomlTable& table, Instrument& instrument);
    static void read_settings(TomlTable& root, Song& song);
    [[nodiscard]] static TrackStart read_start(TomlTable& track);

private:
    [[nodiscard]] Sampler read_sampler(TomlTable& table);

    std::vector<std::string>& warnings_;
    std::map<int, Shared<Sample>> samples_;
};

class SoundWriter {
public:
    SoundWriter(const Song& song, std::string& text);

    void write_settings(const Song& song);
    void write_start(const TrackStart& start);
    /// These are tables of their own, so they follow the instrument's keys.
    void write_voice(const Instrument& instrument);
    void write_samples();

private:
    void write_sampler(const Sampler& sampler);

    std::string& text_;
    std::vector<Shared<Sample>> samples_;
    std::map<const Sample*, int> numbers_;
};

} // namespace midrow
