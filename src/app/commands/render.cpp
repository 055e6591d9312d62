#include "commands.hpp"

namespace midrow {
namespace {

namespace fs = std::filesystem;

void render(Session& session, const std::string& name, bool with_stems) {
    if (session.render) {
        throw std::runtime_error("a render is running; render-stop ends it");
    }
    fs::path path = file_named(name);
    path = audio_format_of(path) ? path : fs::path(path).concat(".wav");
    const RenderOptions options{
        .out = path,
        .stems = with_stems ? fs::path(path).replace_extension().concat("-stems") : fs::path(),
        .fonts = session.font_search()};
    const auto start = [&session, options, song = session.document().shared_song()] {
        session.render.emplace(song, options, session.render_bell);
        // With no screen, the next command may count on the file.
        if (session.transport.engine() == nullptr) {
            session.finish_render();
        } else {
            session.say(fmt::format("Rendering {}; render-stop ends it", options.out.string()));
        }
    };
    for (const auto& [file, instrument] : files_of_render(session.song(), options)) {
        if (std::error_code ignored; fs::exists(file, ignored)) {
            ask_to_overwrite(file, start);
        }
    }
    start();
}

} // namespace

void add_render_commands(Session& session) {
    CommandTable& table = session.commands;
    const auto suggestion = [&session] { return suggested_name(session.current(), ".wav"); };
    table
        .add("render", "FILE", "Write the song as WAV, FLAC or Ogg, while you work on",
             [&session](const Arguments& words) { render(session, words[0], false); })
        .current = suggestion;
    table
        .add("render-stems", "FILE",
             "Render, with a folder of each instrument's sound beside the file",
             [&session](const Arguments& words) { render(session, words[0], true); })
        .current = suggestion;
    table.add("render-stop", "End the render, and write nothing", [&session] {
        session.say(session.render ? "The render is stopped" : "No render is running");
        session.render.reset();
    });
}

} // namespace midrow
