#pragma once

#include <deque>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace midrow {

using Arguments = std::vector<std::string>;

struct Choice {
    std::string value;
    std::string label;
};

/// Every action is one of these. Keys, menus, the palette, `midrow edit` and the references all
/// come from their table.
struct Command {
    std::string name;
    /// The arguments: `[X]` may be left out, `a|b` lists words, a last `X...` may be repeated, and
    /// a last `TEXT` or `FILE` takes the rest of the line.
    std::string usage;
    std::string help;
    std::function<void(const Arguments&)> run;
    std::string group;
    /// The value that the command would replace, as it would be typed.
    std::function<std::string()> current;
    /// What to pick the argument from.
    std::function<std::vector<Choice>()> choices;
    /// Shown after its value in a form.
    std::string unit;

    [[nodiscard]] bool needs_arguments() const { return !usage.empty() && usage.front() != '['; }
    [[nodiscard]] bool takes_file() const { return usage == "FILE"; }
    /// The words that the usage lists for an argument.
    [[nodiscard]] std::vector<std::string> words_for(std::size_t argument) const;
};

/// The editor answers this by asking for the arguments.
struct MissingArguments : std::runtime_error {
    MissingArguments(const Command& wanted, std::string so_far);

    const Command* command;
    std::string given;
};

/// A command that will not go on unasked. With no screen, it is an error.
struct Question : std::runtime_error {
    struct Answer {
        std::string key;
        std::string label;
        std::function<void()> act;
    };

    Question(const std::string& text, std::vector<Answer> options)
        : std::runtime_error(text), answers(std::move(options)) {}

    std::vector<Answer> answers;
};

class CommandTable {
public:
    /// Names the group of the commands that are added next.
    void begin_group(std::string name) { group_ = std::move(name); }
    Command& add(const std::string& name, std::string usage, std::string help,
                 std::function<void(const Arguments&)> run);
    Command& add(const std::string& name, std::string help, std::function<void()> run);

    /// Commands that set a value. Numbers and words also take `up` and `down`, and a flag with no
    /// argument flips.
    Command& add_number(const std::string& name, const std::string& help, int low, int high,
                        const std::function<int()>& get, const std::function<void(int)>& set);
    Command& add_text(const std::string& name, const std::string& help,
                      std::function<std::string()> get, std::function<void(std::string)> set);
    Command& add_flag(const std::string& name, const std::string& help,
                      const std::function<bool()>& get, std::function<void(bool)> set);
    Command& add_word(const std::string& name, const std::string& help,
                      const std::vector<std::string>& words,
                      const std::function<std::string()>& get,
                      std::function<void(std::string)> set);

    [[nodiscard]] const std::deque<Command>& all() const noexcept { return commands_; }
    [[nodiscard]] std::vector<std::string> groups() const;
    /// The command that a line starts with, or null.
    [[nodiscard]] const Command* find(std::string_view line) const;
    /// Throws if the line names no command or has too many arguments or an unlisted word.
    void check(std::string_view line) const;
    void run(std::string_view line) const;

private:
    [[nodiscard]] const Command& named_in(std::string_view line) const;

    std::deque<Command> commands_;
    std::map<std::string, const Command*, std::less<>> by_name_;
    std::string group_;
};

/// "chip" and "fm_ratio" give "chip-fm-ratio".
[[nodiscard]] std::string knob_command(std::string_view prefix, std::string_view key);
/// A number in the range, or `up` or `down` from `current`, stopping at the ends.
[[nodiscard]] int parse_setting(const std::string& word, int current, int low, int high,
                                std::string_view what);
/// A number as the screen shows rows and instruments.
[[nodiscard]] int parse_hex_in(std::string_view word, int low, int high, std::string_view what);

} // namespace midrow
