#include "midrow/app/export.hpp"
#include "midrow/app/session.hpp"
#include "midrow/cli/subcommands.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/song/text.hpp"
#include "midrow/synth/rack.hpp"

#include <fmt/core.h>

namespace midrow::cli {
namespace {

void print_notices(Session& session) {
    for (const Notice& notice : session.take_notices()) {
        if (notice.is_warning) {
            say("warning: " + notice.text);
        } else {
            fmt::print("{}\n", printable(notice.text));
        }
    }
}

} // namespace

void edit(const EditOptions& options) {
    const auto out_format =
        options.out.empty() ? std::nullopt : std::optional(output_format(options.out));
    Session session;
    for (const std::string& command : options.commands) {
        try {
            session.commands.check(command);
        } catch (const std::runtime_error& error) {
            throw UsageError(error.what());
        }
    }
    session.open(options.file);
    print_notices(session);
    for (const std::string& command : options.commands) {
        try {
            session.editing = true;
            session.run(command);
        } catch (const MissingArguments& error) {
            throw UsageError(error.what());
        } catch (const Question& question) {
            throw std::runtime_error(
                fmt::format("{}: {} There is no screen to ask on, so nothing was written", command,
                            question.what()));
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(fmt::format("{}: {}", command, error.what()));
        }
        print_notices(session);
    }
    const OpenSong& song = session.current();
    if (out_format) {
        for (const std::string& warning :
             export_song(song.document.song(), options.out, *out_format, session.font_search())) {
            say("warning: " + warning);
        }
    } else if (song.document.changed()) {
        if (song.format != FileFormat::midrow && song.format != FileFormat::midi) {
            throw std::runtime_error(
                "writing over another tracker's song could lose parts of it; give -o OUT");
        }
        if (song.format == FileFormat::midi && uses_rack(song.document.song())) {
            throw std::runtime_error(
                "a MIDI file cannot hold patches or plugin effects; give -o OUT.midrow");
        }
        if (song.path.empty() || song.changed_on_disk()) {
            throw std::runtime_error(
                "the song has no file, or its file has changed meanwhile; give -o OUT");
        }
        save_file(song.path, write_song(song.document.song(), song.format));
    }
}

} // namespace midrow::cli
