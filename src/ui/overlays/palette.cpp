#include "midrow/song/text.hpp"
#include "overlays.hpp"
#include "picker.hpp"

#include <algorithm>

namespace midrow::ui {
namespace {

class Palette final : public Picker {
public:
    explicit Palette(Workspace& owner) : Picker(owner, "Commands") {
        for (const Command& command : workspace.session.commands.all()) {
            add(command.name, command);
            // So that "paste mix" and "octave up" show their own keys.
            for (const std::string& word : command.words_for(0)) {
                if (!workspace.key_for(command.name + ' ' + word).empty() &&
                    command.name != "list") {
                    add(command.name + ' ' + word, command);
                }
            }
        }
        items = all_;
    }

private:
    void add(const std::string& line, const Command& command) {
        all_.push_back(
            {line, {{line, Ink::strong, 27}, {command.help, Ink::dim}}, workspace.key_for(line)});
    }

    void refill() override {
        keep_matches(all_);
        const std::string typed(trim(field.text()));
        const bool is_a_name = std::ranges::any_of(all_, [&](const Item& item) {
            return is_named(item) && !typed.starts_with(item.value + ' ');
        });
        // A whole command with its arguments is taken at its word.
        if (const Command* command = workspace.session.commands.find(typed);
            command != nullptr && !command->usage.empty() && !is_a_name) {
            items.insert(items.begin(),
                         {typed, {{typed + "  ", Ink::strong}, {command->help, Ink::dim}}});
            chosen = 0;
        }
    }

    void accept(const Item* item) override { finish(item == nullptr ? field.text() : item->value); }

    std::vector<Item> all_;
};

class ChoiceList final : public Picker {
public:
    ChoiceList(Workspace& owner, const Command& command)
        : Picker(owner, command.help), command_(command) {
        std::vector<Choice> choices = command.choices ? command.choices() : std::vector<Choice>();
        for (const std::string& word :
             command.choices ? std::vector<std::string>() : command.words_for(0)) {
            choices.push_back({word});
        }
        int width = 0;
        for (const Choice& choice : choices) {
            width = std::max(width, text_width(choice.value));
        }
        for (const Choice& choice : choices) {
            all_.push_back(
                {choice.value, {{choice.value, Ink::strong, width + 3}, {choice.label}}});
        }
        items = all_;
        const auto current =
            std::ranges::find(items, command.current ? command.current() : "", &Item::value);
        chosen = items.empty()            ? -1
                 : current == items.end() ? 0
                                          : static_cast<int>(current - items.begin());
    }

private:
    void refill() override { keep_matches(all_); }

    void accept(const Item* item) override {
        finish(command_.name + ' ' + quote(item == nullptr ? field.text() : item->value));
    }

    const Command& command_;
    std::vector<Item> all_;
};

} // namespace

std::shared_ptr<Overlay> make_palette(Workspace& workspace) {
    return std::make_shared<Palette>(workspace);
}

std::shared_ptr<Overlay> make_choice_list(Workspace& workspace, const Command& command) {
    return std::make_shared<ChoiceList>(workspace, command);
}

} // namespace midrow::ui
