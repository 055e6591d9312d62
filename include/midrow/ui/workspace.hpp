#pragma once

#include "midrow/app/session.hpp"
#include "midrow/ui/view.hpp"

namespace midrow::ui {

/// The editor without its terminal: keys go in, and canvases or spoken lines come out.
class Workspace {
public:
    /// Adds the commands of the screen to the session. Throws if the keymap or theme is wrong.
    explicit Workspace(Session& edited);
    Workspace(const Workspace&) = delete;
    Workspace& operator=(const Workspace&) = delete;

    Session& session;
    Keymap keymap;
    Theme theme;
    RecentList history;
    /// Views then turn by pages, and use fewer colours.
    bool slow_link = false;
    bool half_blocks = true;
    bool wants_redraw = false;
    bool wants_suspend = false;
    int help_page = 0;

    /// Shows what opening had to say, and offers any unsaved work back.
    void start();
    /// Returns false if the screen cannot have changed.
    bool handle(const Input& input);
    void catch_up();
    void collect_notices();
    /// Errors become messages, and questions and missing arguments are asked for.
    void attempt(const std::function<void()>& act);
    void run(const std::string& line);

    const Canvas& draw(int width, int height, bool ascii);
    /// What a screen reader has not been told yet.
    [[nodiscard]] std::vector<std::string> take_speech();

    [[nodiscard]] View& view() const { return *views_.at(view_name_); }
    [[nodiscard]] const std::string& view_name() const noexcept { return view_name_; }
    void show(const std::string& name);
    void open(std::shared_ptr<Overlay> overlay) { overlay_ = std::move(overlay); }
    void close_overlay() { overlay_.reset(); }
    [[nodiscard]] bool has_overlay() const noexcept { return overlay_ != nullptr; }

    [[nodiscard]] Keymap load_keymap(const std::string& name, const std::string& layout) const;
    /// A key that works in this view, or else in the pattern.
    [[nodiscard]] std::string key_for(std::string_view command) const;
    [[nodiscard]] const std::optional<Notice>& message() const noexcept { return message_; }
    [[nodiscard]] const std::deque<Notice>& messages() const noexcept { return messages_; }
    [[nodiscard]] const std::string& pending_keys() const noexcept { return pending_keys_; }

private:
    void press(const Key& key);
    void press_in_overlay(const Key& key);
    [[nodiscard]] const Keymap::Binding* binding_for(const Key& key);
    void point(const Mouse& mouse);
    void offer_recoveries();

    std::map<std::string, std::unique_ptr<View>> views_;
    std::string view_name_ = "pattern";
    std::shared_ptr<Overlay> overlay_;
    Canvas canvas_{0, 0};
    std::string pending_keys_;
    std::optional<Notice> message_;
    std::deque<Notice> messages_;
    int songs_offered_ = 0;
    int songs_to_offer_ = 0;
    std::vector<std::string> unspoken_;
    std::string spoken_mode_;
    std::string spoken_place_;
};

} // namespace midrow::ui
