#include "../chrome.hpp"
#include "midrow/song/text.hpp"
#include "overlays.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace midrow::ui {
namespace {

class QuestionBox final : public Overlay {
public:
    QuestionBox(Workspace& workspace, const Question& question)
        : workspace_(workspace), text_(question.what()), answers_(question.answers) {
        answers_.push_back({"esc", answers_.front().key == "enter" ? "Not now" : "Cancel"});
    }

    void draw(Canvas& canvas) override {
        const Rect screen = canvas.area();
        const int width = std::min(std::max(text_width(text_), 56) + 6, screen.width);
        const auto lines = wrap(text_, width - 6);
        const int height = static_cast<int>(lines.size()) + 6;
        const Rect box{(screen.width - width) / 2, (screen.height - height) / 2, width, height};
        draw_key_hints(canvas, {});
        canvas.frame(box, "");
        const Rect inside = box.inset(3, 2);
        for (int index = 0; index < std::ssize(lines); ++index) {
            canvas.write(inside.line(index), lines[index], {Ink::strong, Paper::popup});
        }
        canvas.urgent_lines = {inside.y, inside.bottom() - 1};
        canvas.on_click(screen, [] {});
        int x = inside.x;
        for (const Question::Answer& answer : answers_) {
            const Rect place{x, inside.bottom() - 1, box.right() - 1 - x, 1};
            const std::string key = " " + keys_label(answer.key) + " ";
            x = canvas.write(place, key + " " + answer.label, {Ink::text, Paper::popup}) + 2;
            canvas.write(place, key, {Ink::text, Paper::chosen});
            canvas.on_click({place.x, place.y, x - place.x, 1},
                            [this, name = answer.key] { press({name}); });
        }
    }

    bool press(const Key& key) override {
        const auto answer =
            std::ranges::find(answers_, lower_case(key.name), &Question::Answer::key);
        if (answer == answers_.end()) {
            return false;
        }
        workspace_.close_overlay();
        if (answer->act) {
            answer->act();
        }
        return true;
    }

    [[nodiscard]] std::string speak() const override {
        std::string text = text_;
        for (const Question::Answer& answer : answers_) {
            text += fmt::format(" {}: {}.", keys_label(answer.key), answer.label);
        }
        return text;
    }

private:
    Workspace& workspace_;
    std::string text_;
    std::vector<Question::Answer> answers_;
};

} // namespace

std::shared_ptr<Overlay> make_question(Workspace& workspace, const Question& question) {
    return std::make_shared<QuestionBox>(workspace, question);
}

} // namespace midrow::ui
