#include "midrow/song/lane_notation.hpp"
#include "page.hpp"

#include <fmt/core.h>

namespace midrow::ui {
namespace {

class LaneView final : public Page {
public:
    explicit LaneView(Workspace& owner) : Page(owner, {"lane"}, "") {}

    void draw(Canvas& canvas, Rect area) override {
        title = fmt::format("Event lane of pattern {}, at order {}",
                            session.document().pattern_number(), session.cursor().order);
        Page::draw(canvas, area);
    }

private:
    [[nodiscard]] Line columns() const override {
        return {{"Row", Ink::dim, 9}, {"Kind", Ink::dim, 14}, {"Values", Ink::dim}};
    }
    [[nodiscard]] int count() const override { return event_count(session); }
    [[nodiscard]] int current() const override { return session.event; }
    void choose(int index) override { session.event = index; }

    [[nodiscard]] Line item(int index) const override {
        const std::string text = lane_event_text(event_at(session, index));
        const auto kind = text.find(' ') + 1;
        const auto values = std::min(text.find(' ', kind), text.size() - 1) + 1;
        const bool is_setup = index < setup_count(session);
        return {{is_setup ? "set-up" : text.substr(0, kind), is_setup ? Ink::dim : Ink::timing, 9},
                {text.substr(kind, values - kind), Ink::effect, 14},
                {text.substr(values)}};
    }

    void act_on_item(std::string_view action) override {
        workspace.run(action == "left"    ? "order previous"
                      : action == "right" ? "order next"
                      : count() == 0      ? "event-add"
                                          : "event-edit");
    }

    [[nodiscard]] std::string explain_item() const override {
        if (count() == 0) {
            return "No events: the lane holds controllers, SysEx, tempo, markers and lyrics";
        }
        const LaneEvent& event = event_at(session, current());
        const midi::Message message{event.message[0], event.message[1], event.message[2]};
        std::string text = current() < setup_count(session)
                               ? "At the start"
                               : fmt::format("At row {:02X}", event.time / steps_per_row);
        if (event.kind == LaneEvent::Kind::channel) {
            text += fmt::format(", to port {}, channel {}", event.port + 1, message.channel() + 1);
        }
        if (message.type() == midi::Type::control) {
            text += fmt::format(": controller {} becomes {}", message.first, message.second);
        }
        return text;
    }

    [[nodiscard]] std::vector<Hint> list_hints() const override {
        return {{"list enter", "Change"},
                {"event-add", "Add"},
                {"event-delete", "Delete"},
                {"list right", "Next order"}};
    }
};

} // namespace

std::unique_ptr<View> make_lane_view(Workspace& workspace) {
    return std::make_unique<LaneView>(workspace);
}

} // namespace midrow::ui
