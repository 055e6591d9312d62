#include "completion.hpp"

#include "midrow/app/session.hpp"
#include "midrow/song/text.hpp"
#include "midrow/ui/keymap.hpp"
#include "midrow/ui/theme.hpp"

#include <CLI/App.hpp>
#include <fmt/core.h>

namespace midrow::cli {
namespace {

/// What the word being typed may become.
class Offer {
public:
    explicit Offer(std::string word) : rest_(std::move(word)) {}

    /// Goes past a start such as "--midi=", if the word has it.
    bool skip(const std::string& start) {
        if (!rest_.starts_with(start)) {
            return false;
        }
        skipped_ += start;
        rest_.erase(0, start.size());
        return true;
    }
    void add(std::string_view word, std::string_view help = {}) {
        if (word.starts_with(rest_)) {
            lines_ += fmt::format("{}{}\t{}\n", skipped_, word, help);
        }
    }
    void add_all(const auto& words) {
        for (const std::string_view word : words) {
            add(word);
        }
    }
    void add_files() { kind_ = "files"; }
    void add_folders() { kind_ = "folders"; }
    void print() const { fmt::print("{}\t{}\n{}", kind_, skipped_, lines_); }

private:
    std::string skipped_;
    std::string rest_;
    std::string kind_ = "words";
    std::string lines_;
};

bool is_option(const std::string& word) {
    return word.starts_with('-');
}

const CLI::Option* option_with_value(const CLI::App& command, const std::string& word) {
    const CLI::Option* option = is_option(word) ? command.get_option_no_throw(word) : nullptr;
    return option != nullptr && option->get_items_expected_min() > 0 ? option : nullptr;
}

/// Where the finished words leave the parser.
struct Place {
    const CLI::App* command;
    std::vector<std::string> operands;
    const CLI::Option* awaited = nullptr;
    bool takes_options = true;
    bool takes_subcommand = true;

    void pass(const std::string& word) {
        const auto named =
            command->get_subcommands([&](const CLI::App* one) { return one->check_name(word); });
        if (takes_subcommand && !named.empty()) {
            command = named.front();
            return;
        }
        takes_subcommand = false;
        if (awaited != nullptr) {
            awaited = nullptr;
        } else if (takes_options && is_option(word)) {
            awaited = option_with_value(*command, word);
            takes_options = word != "--";
        } else {
            operands.push_back(word);
            takes_options = takes_options && !command->get_positionals_at_end();
        }
    }

    [[nodiscard]] const CLI::Option* next_operand() const {
        auto taken = std::ssize(operands);
        for (const CLI::Option* option : command->get_options()) {
            taken -= option->get_positional() ? option->get_items_expected_max() : 0;
            if (taken < 0) {
                return option;
            }
        }
        return nullptr;
    }
};

/// The help lists the forms, as in "auto, alsa[=PORT] or raw=PATH; more words".
void offer_drivers(Offer& offer, const std::string& help) {
    for (const std::string& form : split_words(help.substr(0, help.find(';')))) {
        const std::string name = form.substr(0, form.find_first_of(",[="));
        if (!form.ends_with("=PATH")) {
            if (name != "or") {
                offer.add(name);
            }
        } else if (offer.skip(name + '=')) {
            offer.add_files();
        } else {
            offer.add(name + '=');
        }
    }
}

void offer_command(Offer& offer, std::span<const std::string> so_far) {
    const Session session;
    if (so_far.empty()) {
        for (const Command& command : session.commands.all()) {
            offer.add(command.name, command.help);
        }
    } else if (const Command* command = session.commands.find(so_far.front())) {
        offer.add_all(command->words_for(so_far.size() - 1));
        if (command->takes_file()) {
            offer.add_files();
        }
    }
}

/// By the name that --help gives the value.
void offer_value(Offer& offer, const CLI::Option& option, const Place& place) {
    const std::string type = option.get_type_name();
    if (const auto brace = type.find('{'); brace != std::string::npos) {
        const std::string members = type.substr(brace + 1, type.find('}') - brace - 1);
        offer.add_all(split(members, ','));
    } else if (type == "DRIVER") {
        offer_drivers(offer, option.get_description());
    } else if (type == "KEYMAP") {
        offer.add_all(ui::bundled_keymaps);
        offer.add_files();
    } else if (type == "THEME") {
        offer.add_all(ui::bundled_themes);
        offer.add_files();
    } else if (type == "COMMAND" && option.nonpositional()) {
        offer_command(offer, {});
    } else if (type == "COMMAND") {
        offer_command(offer, place.operands);
        if (place.operands.empty()) {
            offer.add("watch", "Print each row as it begins");
        }
    } else if (type == "KEY=VALUE") {
        for (const CLI::Option* key : place.command->get_options()) {
            if (key->get_type_name() == "VALUE") {
                offer.add(key->get_lnames().front() + '=', key->get_description());
            }
        }
    } else if (type == "DIR") {
        offer.add_folders();
    } else if (type == "TEXT" || type == "FILE" || type == "PATH" || type == "OUT") {
        offer.add_files();
    }
}

void offer_options(Offer& offer, const CLI::App& command) {
    for (const CLI::Option* option : command.get_options()) {
        for (const std::string& name : option->get_lnames()) {
            offer.add("--" + name, option->get_description());
        }
        for (const std::string& name : option->get_snames()) {
            offer.add('-' + name, option->get_description());
        }
    }
}

} // namespace

void print_completions(const CLI::App& app, std::vector<std::string> words) {
    std::string last;
    if (!words.empty()) {
        last = words.back();
        words.pop_back();
    }
    Place place{&app};
    for (const std::string& word : words) {
        place.pass(word);
    }
    Offer offer(last);
    if (place.awaited != nullptr) {
        offer_value(offer, *place.awaited, place);
    } else if (place.takes_options && is_option(last)) {
        const std::string name = last.substr(0, last.find('='));
        const CLI::Option* option = option_with_value(*place.command, name);
        if (option != nullptr && offer.skip(name + '=')) {
            offer_value(offer, *option, place);
        } else {
            offer_options(offer, *place.command);
        }
    } else {
        if (place.takes_subcommand) {
            for (const CLI::App* command : place.command->get_subcommands({})) {
                offer.add(command->get_name(), command->get_description());
            }
        }
        if (const CLI::Option* operand = place.next_operand()) {
            offer_value(offer, *operand, place);
        }
    }
    offer.print();
}

} // namespace midrow::cli
