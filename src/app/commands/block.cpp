#include "commands.hpp"
#include "midrow/edit/timing.hpp"
#include "midrow/edit/values.hpp"

namespace midrow {
namespace {

using Operation = std::function<void(Song&, Blocks)>;

void apply(Session& session, const std::string& name, const Operation& operation) {
    const auto blocks = session.document().blocks();
    if (!session.document().change(name, [&](Song& song) { operation(song, blocks); })) {
        session.say(fmt::format("{} changed nothing", name));
    }
}

void add_timing(Session& session, const std::string& name, const std::string& help,
                const Operation& operation) {
    session.commands.add(name, help, [&session, name, operation] {
        if (!session.document().selection()) {
            throw std::runtime_error(fmt::format("select a block to {} first", name));
        }
        const auto blocks = session.document().blocks();
        session.reshape(name, [&](Song& song) { operation(song, blocks); });
    });
}

int number_or(const Arguments& words, std::size_t index, int usual, int low, int high,
              std::string_view what) {
    return index < words.size() ? parse_integer(words[index], low, high, what) : usual;
}

void transpose_block(Session& session, const Arguments& words) {
    const int semitones = parse_integer(words[0], -127, 127, "the number of semitones");
    const Document& document = session.document();
    // Whoever picks out a drum track alone means its notes.
    const bool one_track = !document.song_selected() && document.blocks().front().tracks() == 1;
    apply(session, "transpose", [&](Song& song, Blocks blocks) {
        transpose(song, blocks, semitones, one_track || words.size() > 1);
    });
}

void scale(Session& session, const Arguments& words) {
    const std::string_view word = words[0];
    const double percent = parse_real(word.substr(0, word.size() - (word.ends_with('%') ? 1 : 0)),
                                      0, 1000, "the percentage");
    apply(session, "scale-velocity",
          [&](Song& song, Blocks blocks) { scale_velocity(song, blocks, percent / 100); });
}

void quantise_block(Session& session, const Arguments& words) {
    const int rows = number_or(words, 0, 1, 1, max_rows, "the number of rows");
    int stayed = 0;
    apply(session, "quantise",
          [&](Song& song, Blocks blocks) { stayed = quantise(song, blocks, rows); });
    if (stayed > 0) {
        session.warn(fmt::format("{} stayed, with no free row to go to", count_of(stayed, "note")));
    }
}

void humanise_block(Session& session, const Arguments& words) {
    const int velocity = number_or(words, 0, 8, 0, 127, "the velocity");
    const int steps = number_or(words, 1, 24, 0, 255, "the delay");
    // Different each time in the editor, and the same on each run of a script.
    const auto seed = static_cast<unsigned>(session.document().changes());
    apply(session, "humanise",
          [&](Song& song, Blocks blocks) { humanise(song, blocks, velocity, steps, seed); });
}

} // namespace

void add_block_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Block");
    table.add("transpose", "SEMITONES [all]",
              "Move notes up or down; drums only with all, or in a single track",
              [&session](const Arguments& words) { transpose_block(session, words); });
    table.add("interpolate", "Fill in the values between the block's first and last row",
              [&session] { apply(session, "interpolate", interpolate); });
    table.add("scale-velocity", "PERCENT", "Make the notes softer or louder",
              [&session](const Arguments& words) { scale(session, words); });
    table.add("set-instrument", "[HEX]", "Give the notes this instrument, or the current one",
              [&session](const Arguments& words) {
                  const int count = static_cast<int>(session.song().instruments.size());
                  const int number = words.empty()
                                         ? session.cursor().instrument
                                         : parse_hex_in(words[0], 1, count, "an instrument");
                  apply(session, "set-instrument",
                        [&](Song& song, Blocks blocks) { set_instrument(song, blocks, number); });
              });
    table.add("quantise", "[ROWS]", "Snap notes to the nearest row, or to every so many",
              [&session](const Arguments& words) { quantise_block(session, words); });
    table.add("humanise", "[VELOCITY] [DELAY]",
              "Vary velocities and delays, by up to 8 and 24 or as given",
              [&session](const Arguments& words) { humanise_block(session, words); });
    add_timing(session, "reverse", "Play the block backward", reverse);
    add_timing(session, "double", "Stretch the block to twice its length", double_length);
    add_timing(session, "halve", "Squeeze the block into half its length", halve_length);
}

} // namespace midrow
