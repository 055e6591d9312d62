#include "commands.hpp"
#include "midrow/app/export.hpp"
#include "midrow/formats/files.hpp"

#include <algorithm>

namespace midrow {
namespace {

namespace fs = std::filesystem;

void write_song_file(Session& session, const fs::path& path) {
    const std::string next = std::exchange(session.after_save, {});
    session.current().save_as(path);
    session.recent_files.add(true_path(path).string());
    session.say("Saved " + path.string());
    if (!next.empty()) {
        session.run(next);
    }
}

void write_copy(Session& session, const fs::path& path) {
    const FileFormat format = format_of_extension(path).value_or(FileFormat::midi);
    const auto warnings = export_song(session.song(), path, format, session.font_search());
    session.say(fmt::format("Exported {}", path.string()));
    for (const std::string& warning : warnings) {
        session.warn(warning);
    }
}

void unless_it_exists(const fs::path& path, const std::function<void()>& write) {
    std::error_code ignored;
    if (fs::is_regular_file(path, ignored)) {
        ask_to_overwrite(path, write);
    }
    write();
}

void save(Session& session) {
    const OpenSong& song = session.current();
    // No other format holds all of a song, so the original is left alone.
    if (song.path.empty() || song.format != FileFormat::midrow) {
        throw MissingArguments(*session.commands.find("save-as"), "");
    }
    const auto write = [&session, path = song.path] { write_song_file(session, path); };
    if (song.changed_on_disk()) {
        throw Question(song.name() + " has changed on disk. Overwrite it?",
                       {{"y", "Overwrite", write}, {"n", "Keep it"}, {"a", "Save as", [&session] {
                                                                          session.run("save-as");
                                                                      }}});
    }
    write();
}

fs::path with_usual_extension(const std::string& name, const char* extension) {
    fs::path path = file_named(name);
    return format_of_extension(path) ? path : path.concat(extension);
}

void save_as(Session& session, const std::string& name) {
    const fs::path path = with_usual_extension(name, ".midrow");
    const OpenSong& song = session.current();
    if (format_of_extension(path) != FileFormat::midrow) {
        session.after_save.clear();
        unless_it_exists(path, [&session, path] { write_copy(session, path); });
    } else if (song.format == FileFormat::midrow && !song.path.empty() &&
               true_path(path) == true_path(song.path)) {
        save(session);
    } else {
        unless_it_exists(path, [&session, path] { write_song_file(session, path); });
    }
}

/// Runs `command` again once the changes are saved or given up.
void ask_to_save(Session& session, const std::string& command) {
    const auto save_first = [&session, command] {
        session.after_save = command;
        save(session);
    };
    const auto discard = [&session, command] {
        session.close_song();
        if (command != "close") {
            session.run(command);
        }
    };
    throw Question(fmt::format("{} has unsaved changes. Save them?", session.current().name()),
                   {{"y", "Save", save_first}, {"n", "Discard", discard}});
}

void quit(Session& session, const Arguments& words) {
    if (session.render && words.empty()) {
        const auto give_up = [&session] {
            session.render.reset();
            session.run("quit");
        };
        throw Question("A render is running. Stop it?", {{"y", "Stop it", give_up}, {"n", "Wait"}});
    }
    for (int index = static_cast<int>(session.songs().size()) - 1; index >= 0; --index) {
        if (session.songs()[index]->document.changed()) {
            if (words.empty() && session.is_headless) {
                throw std::runtime_error(session.songs()[index]->name() +
                                         " has unsaved changes; use save, or quit discard");
            }
            session.switch_to(index);
            if (words.empty()) {
                ask_to_save(session, "quit");
            }
            session.close_song();
        }
    }
    session.quitting = true;
}

void open(Session& session, const Arguments& words) {
    const fs::path path = expand_home(words[0]);
    const std::string before = session.current().id;
    session.open(path);
    if (!session.current().disk_hash) {
        session.say(path.string() + " is a new song");
    }
    if (session.current().id != before) {
        offer_recovery(session);
    }
}

void revert(Session& session) {
    OpenSong& song = session.current();
    std::error_code ignored;
    if (!fs::exists(song.path, ignored)) {
        throw std::runtime_error("the song has no file to go back to");
    }
    std::vector<std::string> warnings;
    const OpenSong fresh = OpenSong::from_file(song.path, warnings);
    song.document.change("revert", [&](Song& old) { old = fresh.document.song(); });
    song.document.mark_saved();
    song.disk_hash = fresh.disk_hash;
    session.say("Read " + song.name() + " again; undo brings your version back");
}

void add_switching(Session& session) {
    CommandTable& table = session.commands;
    const auto count = [&session] { return static_cast<int>(session.songs().size()); };
    Command& pick = table.add(
        "song", "N|next|previous", "Go to another open song",
        [&session, count](const Arguments& words) {
            const int step = words[0] == "next" ? 1 : words[0] == "previous" ? count() - 1 : -1;
            session.switch_to(step >= 0 ? (session.song_index() + step) % count()
                                        : parse_integer(words[0], 1, count(), "the song") - 1);
        });
    pick.current = [&session] { return std::to_string(session.song_index() + 1); };
    pick.choices = [&session] {
        std::vector<Choice> choices;
        for (const auto& song : session.songs()) {
            choices.push_back({std::to_string(choices.size() + 1), song->name()});
        }
        return choices;
    };
    table.add("close", "[discard]", "Close this song", [&session](const Arguments& words) {
        if (words.empty() && session.document().changed()) {
            ask_to_save(session, "close");
        }
        session.close_song();
    });
    table.add("quit", "[discard]", "Exit Midrow",
              [&session](const Arguments& words) { quit(session, words); });
}

} // namespace

std::string suggested_name(const OpenSong& song, const char* extension) {
    if (!song.path.empty()) {
        return fs::path(song.path).replace_extension(extension).string();
    }
    std::string name = printable(song.name());
    std::ranges::replace(name, '/', '-');
    return name + extension;
}

fs::path file_named(const std::string& name) {
    fs::path path = expand_home(name);
    if (std::error_code ignored; !path.has_filename() || fs::is_directory(path, ignored)) {
        throw std::runtime_error(fmt::format("\"{}\" is not the name of a file", name));
    }
    return path;
}

void ask_to_overwrite(const fs::path& path, const std::function<void()>& write) {
    throw Question(path.filename().string() + " exists. Overwrite it?",
                   {{"y", "Overwrite", write}, {"n", "Keep it"}});
}

void add_file_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("File");
    table.add("new", "Start another song", [&session] { session.add_song({Document()}); });
    table.add("open", "FILE", "Open a song, a MIDI file or a module beside the others",
              [&session](const Arguments& words) { open(session, words); });
    add_merge_command(session);
    table.add("demo", "[low-tide]", "Open the demo song, or the one that is made of patches",
              [&session](const Arguments& words) {
                  session.open_demo(words.empty() ? "demo" : words[0]);
              });
    table.add("save", "Save the song", [&session] { save(session); });
    table
        .add("save-as", "FILE", "Save the song under a name",
             [&session](const Arguments& words) { save_as(session, words[0]); })
        .current = [&session] { return suggested_name(session.current(), ".midrow"); };
    table
        .add("export", "FILE", "Write a .mid, .it, .xm or .bsctrk file",
             [&session](const Arguments& words) {
                 const fs::path path = with_usual_extension(words[0], ".mid");
                 unless_it_exists(path, [&session, path] { write_copy(session, path); });
             })
        .current = [&session] { return suggested_name(session.current(), ".mid"); };
    add_render_commands(session);
    table.add("revert", "Read the song from its file again", [&session] { revert(session); });
    add_switching(session);
}

} // namespace midrow
