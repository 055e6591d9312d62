#include "midrow/song/text.hpp"
#include "overlays.hpp"
#include "text_field.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace midrow::ui {
namespace {

/// The `:` line, or the rest of one command's line.
class Prompt final : public Overlay {
public:
    Prompt(Workspace& workspace, const Command* command, std::string_view text, bool is_suggestion)
        : workspace_(workspace), command_(command) {
        field_.set(text, is_suggestion);
        if (command == nullptr) {
            history_ = workspace.history.items();
        }
    }

    void draw(Canvas& canvas) override {
        const Rect line = canvas.area().line(std::max(canvas.area().height - 2, 0));
        draw_guide(canvas);
        canvas.fill(line, {Ink::text, Paper::popup});
        const int x = canvas.write(line.inset(1), label(), {Ink::accent, Paper::popup});
        field_.draw(canvas, {x, line.y, line.width - x, 1}, Paper::popup);
    }

    bool press(const Key& key) override {
        if (key.name == "tab" || key.name == "shift-tab") {
            complete(key.name == "tab" ? 1 : -1);
            return true;
        }
        completions_.clear();
        if (key.name == "enter") {
            accept();
        } else if (key.name == "up" || key.name == "down") {
            recall(key.name == "up" ? 1 : -1);
        } else if (key.name == "backspace" && command_ == nullptr && field_.text().empty()) {
            workspace_.close_overlay();
        } else {
            recalled_ = -1;
            return field_.press(key);
        }
        return true;
    }

    void paste(std::string_view text) override { field_.insert(text); }

    [[nodiscard]] std::string speak() const override {
        return (command_ == nullptr ? "Command" : command_->help + ". ") + label() + field_.text();
    }

private:
    [[nodiscard]] std::string label() const {
        return command_ == nullptr ? ":" : command_->name + ": ";
    }
    [[nodiscard]] std::string prefix() const {
        return command_ == nullptr ? "" : command_->name + ' ';
    }

    void accept() {
        const std::string text = field_.text();
        const bool is_text = command_ != nullptr && command_->usage == "TEXT";
        const std::string line = prefix() + (is_text ? quote(text) : text);
        workspace_.close_overlay();
        if (trim(text).empty() && !is_text) {
            return;
        }
        if (command_ == nullptr) {
            workspace_.history.add(line);
        }
        workspace_.run(vi_spelling(line));
    }

    /// Fingers type these at any colon.
    [[nodiscard]] std::string vi_spelling(const std::string& line) const {
        const std::string word(trim(line));
        if (word == "wq" || word == "x") {
            workspace_.session.after_save = "quit";
            return "save";
        }
        return word == "w"              ? "save"
               : word == "q"            ? "quit"
               : word == "q!"           ? "quit discard"
               : word.starts_with("w ") ? "save-as" + word.substr(1)
               : word.starts_with("e ") ? "open" + word.substr(1)
                                        : line;
    }

    void recall(int direction) {
        typed_ = recalled_ < 0 ? field_.text() : typed_;
        for (int index = recalled_ + direction; index >= -1 && index < std::ssize(history_);
             index += direction) {
            if (index < 0 || history_[index].starts_with(typed_)) {
                recalled_ = index;
                field_.set(index < 0 ? typed_ : history_[index]);
                return;
            }
        }
    }

    /// Whole lines that the typed one could become.
    [[nodiscard]] std::vector<std::string> candidates() const {
        const CommandTable& table = workspace_.session.commands;
        const std::string line = prefix() + (field_.is_suggestion() ? "" : field_.text());
        const Command* command = line.find(' ') == std::string::npos ? nullptr : table.find(line);
        const auto start =
            (command != nullptr && command->takes_file() ? line.find(' ') : line.rfind(' ')) + 1;
        std::vector<std::string> words;
        if (command != nullptr) {
            words = command->takes_file() ? complete_path(line.substr(start))
                                          : command->words_for(std::ranges::count(line, ' ') - 1);
        }
        for (const Command& each : table.all()) {
            if (start == 0) {
                words.push_back(each.name + (each.needs_arguments() ? " " : ""));
            }
        }
        std::erase_if(
            words, [&](const std::string& word) { return !word.starts_with(line.substr(start)); });
        std::ranges::sort(words);
        for (std::string& word : words) {
            word.insert(0, line.substr(prefix().size(), start - prefix().size()));
        }
        return words;
    }

    void complete(int direction) {
        if (completions_.size() <= 1) {
            completions_ = candidates();
            completion_ = direction > 0 ? -1 : 0;
        }
        if (const int count = static_cast<int>(completions_.size()); count > 0) {
            completion_ = (completion_ + count + direction) % count;
            field_.set(completions_[completion_]);
        }
    }

    void draw_guide(Canvas& canvas) const {
        const Command* command =
            command_ != nullptr ? command_ : workspace_.session.commands.find(field_.text());
        const auto options = completions_.size() > 1 ? completions_
                             : command == nullptr    ? candidates()
                                                     : std::vector<std::string>();
        Line guide;
        for (std::size_t index = completions_.size() > 1 ? completion_ : 0; index < options.size();
             ++index) {
            const auto option = trim(options[index]);
            guide.push_back(
                {fmt::format("{}  ",
                             option.substr(option.find_last_of(" /", option.size() - 2) + 1)),
                 guide.empty() ? Ink::accent : Ink::dim});
        }
        if (options.empty() && command != nullptr) {
            guide = {{command_ == nullptr || !command->current ? command->usage + "  " : "",
                      Ink::accent},
                     {command->help, Ink::dim}};
        }
        const Rect line = canvas.area().line(canvas.area().height - 1);
        canvas.fill(line, {});
        canvas.write_line(line.inset(1), guide);
    }

    Workspace& workspace_;
    const Command* command_;
    TextField field_;
    std::vector<std::string> history_;
    int recalled_ = -1;
    std::string typed_;
    std::vector<std::string> completions_;
    int completion_ = 0;
};

} // namespace

std::shared_ptr<Overlay> make_command_line(Workspace& workspace) {
    return std::make_shared<Prompt>(workspace, nullptr, "", false);
}

void ask_for_arguments(Workspace& workspace, const MissingArguments& missing) {
    const Command& command = *missing.command;
    const bool lists_words =
        lower_case(command.usage) == command.usage && command.usage.find(' ') == std::string::npos;
    if (command.takes_file()) {
        workspace.open(make_browser(workspace, command));
    } else if (command.choices || lists_words) {
        workspace.open(make_choice_list(workspace, command));
    } else if (!missing.given.empty() || !command.current) {
        workspace.open(std::make_shared<Prompt>(
            workspace, &command, missing.given.empty() ? "" : missing.given + ' ', false));
    } else {
        workspace.open(std::make_shared<Prompt>(workspace, &command, command.current(), true));
    }
}

} // namespace midrow::ui
