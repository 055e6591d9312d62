#include "knobs.hpp"

#include <algorithm>
#include <cmath>

namespace midrow {
namespace {

using RangeMember = std::optional<Envelope::Range> Envelope::*;

constexpr auto envelope_names = [] {
    std::array<std::string_view, envelope_table.size()> names;
    std::ranges::transform(envelope_table, names.begin(), &EnvelopeInfo::name);
    return names;
}();

const Envelope& current_envelope(const Session& session) {
    return session.document().instrument().sampler->envelopes[session.envelope];
}

int point_count(const Session& session) {
    return static_cast<int>(current_envelope(session).points.size());
}

Envelope::Point current_point(const Session& session) {
    return session.point < point_count(session)
               ? current_envelope(session).points[session.point]
               : Envelope::Point{0, envelope_table[session.envelope].neutral};
}

void change_envelope(Session& session, const std::string& name,
                     const std::function<void(Envelope&)>& edit) {
    change_sampler(session, name, [&](Sampler& sampler) {
        Envelope& envelope = sampler.envelopes[session.envelope];
        edit(envelope);
        // The song file holds nothing of an envelope with no points.
        envelope.carries = envelope.carries && !envelope.points.empty();
    });
}

/// An empty envelope gets its first point.
void change_points(Session& session, const std::string& name,
                   const std::function<void(Envelope&)>& edit) {
    const Envelope::Point first = current_point(session);
    change_envelope(session, name, [&](Envelope& envelope) {
        envelope.points.resize(std::max<std::size_t>(envelope.points.size(), 1), first);
        edit(envelope);
    });
}

void renumber_ranges(Envelope& envelope, int after, int shift) {
    for (const RangeMember member : {&Envelope::sustain, &Envelope::loop}) {
        if (auto& range = envelope.*member) {
            range->first += range->first > after ? shift : 0;
            range->last += range->last >= after + (shift > 0 ? 1 : 0) ? shift : 0;
            range = range->last < range->first ? std::nullopt : range;
        }
    }
}

void add_point(Session& session) {
    if (point_count(session) == Envelope::max_points) {
        throw std::runtime_error(
            fmt::format("an envelope holds at most {} points", Envelope::max_points));
    }
    const double gap =
        session.document().instrument().sampler->timing == Sampler::Timing::ticks ? 10 : 200;
    const int index = session.point;
    change_points(session, "envelope-add", [&](Envelope& envelope) {
        auto& points = envelope.points;
        const auto [time, value] = points[index];
        const auto next = index + 1 < std::ssize(points) ? points[index + 1]
                                                         : Envelope::Point{time + 2 * gap, value};
        points.insert(
            points.begin() + index + 1,
            {std::min((time + next.time) / 2, Envelope::max_time), (value + next.value) / 2});
        renumber_ranges(envelope, index, 1);
    });
    session.point = index + 1;
}

/// The later points move with it.
void set_time(Envelope& envelope, int index, double time) {
    auto& points = envelope.points;
    const double earliest = index == 0 ? 0 : points[index - 1].time;
    const double shift = std::max(time, earliest) - points[index].time;
    for (Envelope::Point& point : std::span(points).subspan(index)) {
        point.time =
            std::clamp(std::round((point.time + shift) * 1e6) / 1e6, earliest, Envelope::max_time);
    }
}

std::optional<Envelope::Range> parse_range(const std::string& word,
                                           std::optional<Envelope::Range> old, int count) {
    if (word == "none" || (word == "down" && (!old || old->first == 0))) {
        return std::nullopt;
    }
    if (word == "up" || word == "down") {
        const int shift = word == "down" ? -1 : old && old->last + 1 < count ? 1 : 0;
        return old ? Envelope::Range{old->first + shift, old->last + shift} : Envelope::Range{};
    }
    const auto ends = split(word, '-');
    const int first = parse_integer(ends.front(), 1, count, "the first point");
    return Envelope::Range{
        first - 1,
        parse_integer(ends.size() > 2 ? word : ends.back(), first, count, "the last point") - 1};
}

void add_range(Session& session, const std::string& name, const std::string& help,
               RangeMember member) {
    session.commands
        .add(name, "N|N-M|none|up|down", help,
             [=, &session](const Arguments& words) {
                 change_points(session, name, [&](Envelope& envelope) {
                     envelope.*member = parse_range(words[0], envelope.*member,
                                                    static_cast<int>(envelope.points.size()));
                 });
             })
        .current = [&session, member] {
        const auto range = current_envelope(session).*member;
        return !range ? "none"
               : range->first == range->last
                   ? std::to_string(range->first + 1)
                   : fmt::format("{}-{}", range->first + 1, range->last + 1);
    };
}

} // namespace

void add_envelope_commands(Session& session) {
    CommandTable& table = session.commands;
    table.begin_group("Envelope");
    add_scaled(
        session, "envelope", "Go to one of the sampler's envelopes",
        [] { return KnobScale::of_words(envelope_names); }, [&session] { return session.envelope; },
        [&session](double value) { session.envelope = static_cast<int>(value); });
    table.add_text(
        "envelope-points",
        "Write all its points as TIME:VALUE, with [ ] for sustain and ( ) for a loop",
        [&session] { return envelope_text(current_envelope(session)); },
        [&session](const std::string& text) {
            const KnobScale& scale = envelope_table[session.envelope].scale;
            change_envelope(session, "envelope-points", [&](Envelope& envelope) {
                envelope = parse_envelope(text, scale.low, scale.high);
            });
        });
    add_scaled(
        session, "envelope-point", "Go to one of its points",
        [&session] {
            return KnobScale{1, std::max<double>(point_count(session), 1), 1, "",
                             KnobScale::Kind::whole};
        },
        [&session] { return session.point + 1; },
        [&session](double value) { session.point = static_cast<int>(value) - 1; });
    add_scaled(
        session, "envelope-time", "Move this point, and those after it, in time",
        [] {
            return KnobScale{0, Envelope::max_time, KnobScale::by_ratio};
        },
        [&session] { return current_point(session).time; },
        [&session](double time) {
            change_points(session, "envelope-time",
                          [&](Envelope& envelope) { set_time(envelope, session.point, time); });
        });
    add_scaled(
        session, "envelope-value", "Set this point's value",
        [&session] { return envelope_table[session.envelope].scale; },
        [&session] { return current_point(session).value; },
        [&session](double value) {
            change_points(session, "envelope-value", [&](Envelope& envelope) {
                envelope.points[session.point].value = value;
            });
        });
    table.add("envelope-add", "Add a point after this one", [&session] { add_point(session); });
    table.add("envelope-delete", "Delete this point", [&session] {
        change_points(session, "envelope-delete", [&](Envelope& envelope) {
            envelope.points.erase(envelope.points.begin() + session.point);
            renumber_ranges(envelope, session.point, -1);
        });
    });
    add_range(session, "envelope-sustain", "Choose the point or points that a held note stays on",
              &Envelope::sustain);
    add_range(session, "envelope-loop", "Choose the points that repeat", &Envelope::loop);
    session.commands.add_flag(
        "envelope-carry", "Let the envelope run on through a new note, in Impulse Tracker's style",
        [&session] { return current_envelope(session).carries; },
        [&session](bool carries) {
            change_points(session, "envelope-carry",
                          [carries](Envelope& envelope) { envelope.carries = carries; });
        });
}

} // namespace midrow
