#include "midrow/midi/general_midi.hpp"

#include <array>

namespace midrow::midi {

std::string_view program_name(int program) noexcept {
    // clang-format off
    static constexpr auto names = std::to_array<std::string_view>({
        "Grand Piano", "Bright Piano", "Electric Grand", "Honky-tonk Piano",
        "Electric Piano 1", "Electric Piano 2", "Harpsichord", "Clavinet",
        "Celesta", "Glockenspiel", "Music Box", "Vibraphone",
        "Marimba", "Xylophone", "Tubular Bells", "Dulcimer",
        "Drawbar Organ", "Percussive Organ", "Rock Organ", "Church Organ",
        "Reed Organ", "Accordion", "Harmonica", "Tango Accordion",
        "Nylon Guitar", "Steel Guitar", "Jazz Guitar", "Clean Guitar",
        "Muted Guitar", "Overdriven Guitar", "Distortion Guitar", "Guitar Harmonics",
        "Acoustic Bass", "Finger Bass", "Pick Bass", "Fretless Bass",
        "Slap Bass 1", "Slap Bass 2", "Synth Bass 1", "Synth Bass 2",
        "Violin", "Viola", "Cello", "Contrabass",
        "Tremolo Strings", "Pizzicato Strings", "Harp", "Timpani",
        "String Ensemble 1", "String Ensemble 2", "Synth Strings 1", "Synth Strings 2",
        "Choir Aahs", "Voice Oohs", "Synth Voice", "Orchestra Hit",
        "Trumpet", "Trombone", "Tuba", "Muted Trumpet",
        "French Horn", "Brass Section", "Synth Brass 1", "Synth Brass 2",
        "Soprano Sax", "Alto Sax", "Tenor Sax", "Baritone Sax",
        "Oboe", "English Horn", "Bassoon", "Clarinet",
        "Piccolo", "Flute", "Recorder", "Pan Flute",
        "Blown Bottle", "Shakuhachi", "Whistle", "Ocarina",
        "Square Lead", "Saw Lead", "Calliope Lead", "Chiff Lead",
        "Charang Lead", "Voice Lead", "Fifths Lead", "Bass and Lead",
        "New Age Pad", "Warm Pad", "Polysynth Pad", "Choir Pad",
        "Bowed Pad", "Metallic Pad", "Halo Pad", "Sweep Pad",
        "Rain", "Soundtrack", "Crystal", "Atmosphere",
        "Brightness", "Goblins", "Echoes", "Sci-fi",
        "Sitar", "Banjo", "Shamisen", "Koto",
        "Kalimba", "Bagpipe", "Fiddle", "Shanai",
        "Tinkle Bell", "Agogo", "Steel Drums", "Woodblock",
        "Taiko Drum", "Melodic Tom", "Synth Drum", "Reverse Cymbal",
        "Guitar Fret Noise", "Breath Noise", "Seashore", "Bird Tweet",
        "Telephone Ring", "Helicopter", "Applause", "Gunshot",
    });
    // clang-format on
    static_assert(names.size() == 128);
    return names[program & 0x7F];
}

std::string_view drum_name(int key) noexcept {
    constexpr int first = 35;
    static constexpr auto drums = std::to_array<std::string_view>({"Acoustic Bass Drum",
                                                                   "Bass Drum",
                                                                   "Side Stick",
                                                                   "Acoustic Snare",
                                                                   "Hand Clap",
                                                                   "Electric Snare",
                                                                   "Low Floor Tom",
                                                                   "Closed Hi-Hat",
                                                                   "High Floor Tom",
                                                                   "Pedal Hi-Hat",
                                                                   "Low Tom",
                                                                   "Open Hi-Hat",
                                                                   "Low-Mid Tom",
                                                                   "Hi-Mid Tom",
                                                                   "Crash Cymbal 1",
                                                                   "High Tom",
                                                                   "Ride Cymbal 1",
                                                                   "Chinese Cymbal",
                                                                   "Ride Bell",
                                                                   "Tambourine",
                                                                   "Splash Cymbal",
                                                                   "Cowbell",
                                                                   "Crash Cymbal 2",
                                                                   "Vibraslap",
                                                                   "Ride Cymbal 2",
                                                                   "Hi Bongo",
                                                                   "Low Bongo",
                                                                   "Mute Hi Conga",
                                                                   "Open Hi Conga",
                                                                   "Low Conga",
                                                                   "High Timbale",
                                                                   "Low Timbale",
                                                                   "High Agogo",
                                                                   "Low Agogo",
                                                                   "Cabasa",
                                                                   "Maracas",
                                                                   "Short Whistle",
                                                                   "Long Whistle",
                                                                   "Short Guiro",
                                                                   "Long Guiro",
                                                                   "Claves",
                                                                   "Hi Wood Block",
                                                                   "Low Wood Block",
                                                                   "Mute Cuica",
                                                                   "Open Cuica",
                                                                   "Mute Triangle",
                                                                   "Open Triangle"});
    return key >= first && key < first + std::ssize(drums) ? drums[key - first] : "";
}

} // namespace midrow::midi
