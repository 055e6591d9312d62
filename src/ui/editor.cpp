#include "midrow/ui/editor.hpp"

#include "midrow/app/set_list.hpp"
#include "midrow/app/signals.hpp"
#include "midrow/song/text.hpp"
#include "midrow/ui/workspace.hpp"
#include "terminal/terminal.hpp"

#include <langinfo.h>

#include <clocale>
#include <csignal>

namespace midrow::ui {
namespace {

/// Joins a workspace to a terminal. It sleeps until there is a key, a row or a signal.
class EventLoop {
public:
    EventLoop(Workspace& workspace, const Signals& signals, bool has_unicode)
        : workspace_(workspace), session_(workspace.session), signals_(signals),
          has_unicode_(has_unicode) {
        session_.on_copy = [this](const Clip& clip) { offer(clip); };
    }
    EventLoop(const EventLoop&) = delete;
    EventLoop& operator=(const EventLoop&) = delete;

    ~EventLoop() {
        // Before the terminal, which may take a while to let go.
        session_.stop();
        session_.on_copy = nullptr;
    }

    /// Returns the signal that ended it, if one did.
    std::optional<int> run() {
        while (!session_.quitting && !ending_signal_) {
            follow_modes();
            draw();
            wait();
            take_signals();
            if (terminal_->tty().gone() && !ending_signal_) {
                throw std::runtime_error(
                    "the terminal has gone; any unsaved work will be offered next time");
            }
        }
        return ending_signal_;
    }

private:
    void follow_modes() {
        if (std::exchange(workspace_.wants_suspend, false)) {
            session_.stop();
            terminal_.reset();
            obey_signal(SIGTSTP);
        }
        const Terminal::Modes modes{!session_.settings.screen_reader, session_.settings.mouse};
        if (!terminal_ || terminal_->modes() != modes) {
            session_.input.release_all_keys();
            terminal_.emplace(modes);
            stale_ = true;
        }
        if (std::exchange(workspace_.wants_redraw, false)) {
            terminal_->start_over();
            stale_ = true;
        }
    }

    void draw() {
        const auto ready = terminal_->ready_at();
        if (!stale_ || !ready || *ready > now()) {
            return;
        }
        stale_ = false;
        workspace_.slow_link = terminal_->slow();
        if (!terminal_->modes().draws) {
            for (const std::string& line : workspace_.take_speech()) {
                terminal_->speak(line, workspace_.has_overlay());
            }
            return;
        }
        const Size size = terminal_->size();
        stale_ = !terminal_->show(
            workspace_.draw(size.width, size.height, session_.settings.ascii || !has_unicode_),
            workspace_.theme);
        const auto refresh = workspace_.view().refresh_after();
        refresh_time_ = refresh ? std::optional(now() + *refresh) : std::nullopt;
    }

    void wait() {
        const Tty& tty = terminal_->tty();
        const auto events = static_cast<short>(POLLIN | (tty.has_backlog() ? POLLOUT : 0));
        if (session_.wait({{signals_.descriptor(), POLLIN, 0}, {tty.descriptor(), events, 0}},
                          earliest(terminal_->input_deadline(),
                                   stale_ ? terminal_->ready_at() : refresh_time_))) {
            workspace_.collect_notices();
            stale_ = true;
        }
        if (refresh_time_ && now() >= *refresh_time_) {
            refresh_time_.reset();
            stale_ = true;
        }
        for (const Input& input : terminal_->exchange()) {
            if (!session_.quitting && workspace_.handle(input)) {
                stale_ = true;
            }
        }
        stale_ = stale_ || workspace_.slow_link != terminal_->slow();
    }

    void take_signals() {
        while (const auto signal = signals_.take()) {
            if (*signal == SIGWINCH || *signal == SIGCONT) {
                workspace_.wants_redraw = true;
            } else if (*signal == SIGTSTP) {
                workspace_.wants_suspend = true;
            } else {
                ending_signal_ = signal;
            }
        }
    }

    void offer(const Clip& clip) {
        // Terminals drop longer texts, and a slow link would be busy for minutes.
        const std::size_t most = terminal_->slow() ? 2'000 : 750'000;
        if (const std::string text = clip_text(clip); text.size() <= most) {
            terminal_->copy_to_clipboard(text);
        } else {
            session_.say("It is too large for your own clipboard, but can be pasted here");
        }
    }

    Workspace& workspace_;
    Session& session_;
    const Signals& signals_;
    bool has_unicode_;
    std::optional<Terminal> terminal_;
    bool stale_ = true;
    std::optional<Instant> refresh_time_;
    std::optional<int> ending_signal_;
};

void start_engine(Session& session, const EditorOptions& options) {
    const DeviceChoices devices = options.devices.with(session.settings);
    for (const auto& specs :
         {devices.outputs, devices.inputs, {devices.sound.with(session.settings).spec}}) {
        for (const DriverSpec& spec : specs) {
            if (spec.driver == DriverSpec::Driver::raw && spec.device == "-") {
                throw std::runtime_error(
                    "the editor's screen and keys use raw=-; give a path, or use midrow play");
            }
        }
    }
    session.start_engine(devices);
    if (options.attach) {
        options.attach(session);
    }
}

void apply_options(Settings& settings, const EditorOptions& options) {
    for (const auto& [given, setting] : {std::pair(&options.keymap, &settings.keymap),
                                         std::pair(&options.layout, &settings.layout),
                                         std::pair(&options.theme, &settings.theme)}) {
        *setting = given->empty() ? *setting : *given;
    }
    settings.ascii = settings.ascii || options.ascii;
    settings.screen_reader = settings.screen_reader || options.screen_reader;
}

/// Character widths come from the locale, so they need a UTF-8 one even if the terminal has none.
bool choose_locale() {
    const bool is_installed = std::setlocale(LC_CTYPE, "") != nullptr;
    if (std::string_view(nl_langinfo(CODESET)) == "UTF-8") {
        return true;
    }
    const bool has_fallback = std::setlocale(LC_CTYPE, "C.UTF-8") != nullptr;
    // SSH passes on the name of the user's locale, which this machine may not have.
    for (const char* variable : {"LC_ALL", "LC_CTYPE", "LANG"}) {
        if (const char* name = std::getenv(variable);
            !is_installed && name != nullptr && *name != '\0') {
            return has_fallback && lower_case(name).find("utf") != std::string::npos;
        }
    }
    return false;
}

} // namespace

void run_editor(const EditorOptions& options) {
    const bool has_unicode = choose_locale();
    std::optional<int> ending_signal;
    {
        Session session(Folders::of_user());
        apply_options(session.settings, options);
        Workspace workspace(session);
        const char* term = std::getenv("TERM");
        workspace.half_blocks = term == nullptr || !std::string_view(term).starts_with("linux");
        for (const std::string& file : options.files) {
            for (const auto& song : is_set_list(file) ? songs_named_by(file)
                                                      : std::vector<std::filesystem::path>{file}) {
                session.open(song);
            }
        }
        if (options.demo) {
            session.open_demo();
        }
        session.switch_to(0);
        const Signals signals{SIGWINCH, SIGTSTP, SIGCONT};
        start_engine(session, options);
        workspace.start();
        ending_signal = EventLoop(workspace, signals, has_unicode).run();
    }
    if (ending_signal) {
        obey_signal(*ending_signal);
    }
}

} // namespace midrow::ui
