#include "midrow/formats/instrument_file.hpp"

#include "knobs.hpp"
#include "midrow/edit/cells.hpp"

namespace midrow {
namespace {

namespace fs = std::filesystem;

/// The slot's, unless the sound depends on its own or would turn into drums there.
int channel_for(const Session& session, const Instrument& loaded) {
    const Instrument& slot = session.document().instrument();
    if (is_drums(loaded) || loaded.channel_count > 1) {
        return loaded.channel;
    }
    return slot.channel == midi::drum_channel ? free_channel(session.song(), slot.port, &slot)
                                              : slot.channel;
}

void load(Session& session, const std::string& name) {
    LoadedInstrument loaded = open_instrument(expand_home(name));
    Instrument& instrument = loaded.instrument;
    instrument.port = session.document().instrument().port;
    instrument.channel = channel_for(session, instrument);
    Song trial = session.song();
    trial.instruments[session.cursor().instrument - 1] = instrument;
    require_room(samples_of(trial), name);
    session.zone = 0;
    change_sound(session, "instrument-load", [&](Instrument& target) { target = instrument; });
    session.say(fmt::format("Loaded {} as instrument {:02X}", name, session.cursor().instrument));
    for (const std::string& warning : loaded.warnings) {
        session.warn(warning);
    }
}

void save(Session& session, const std::string& name) {
    fs::path path = file_named(name);
    path += path.has_extension() ? "" : instrument_extension;
    Losses losses;
    const auto files =
        instrument_files(session.document().instrument(), path, is_sfz_name(path), losses);
    save_new_files(session, files, losses);
}

} // namespace

void save_new_files(Session& session, const std::vector<NewFile>& files, const Losses& losses) {
    const auto write = [&session, files, losses] {
        save_files(files);
        session.say("Saved " + files.back().path.string());
        for (const std::string& warning : losses.report("The format cannot hold")) {
            session.warn(warning);
        }
    };
    if (const NewFile* file = last_that_exists(files)) {
        ask_to_overwrite(file->path, write);
    }
    write();
}

void add_instrument_file_commands(Session& session) {
    CommandTable& table = session.commands;
    table.add("instrument-load", "FILE", "Replace this instrument with an .instrument or .sfz file",
              [&session](const Arguments& words) { load(session, words[0]); });
    table
        .add("instrument-save", "FILE", "Write this instrument as an .instrument or .sfz file",
             [&session](const Arguments& words) { save(session, words[0]); })
        .current = [&session] {
        const std::string& name = session.document().instrument().name;
        return file_stem(name.empty() ? "untitled" : name) + std::string(instrument_extension);
    };
}

} // namespace midrow
