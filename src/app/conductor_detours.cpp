#include "midrow/app/session.hpp"

#include <fmt/core.h>

#include <cmath>

namespace midrow {
namespace {

bool leaves_before(const Section& section, const Session& session, Instant time) {
    const RowMark* row = session.transport.row();
    if (row == nullptr || !section.holds(row->position)) {
        return false;
    }
    Flow flow;
    flow.go_to(row->position);
    for (auto rows = std::min<std::int64_t>((time - row->start) / std::max(row->length, Instant(1)),
                                            max_rows);
         rows > 0; --rows) {
        flow.advance(session.song());
    }
    return !section.holds(flow.position());
}

} // namespace

Instant Conductor::soonest_written() const {
    return notice && state() != State::stopped
               ? Instant(std::llround(next_gesture().pacing.anchor->place))
               : Instant{};
}

std::optional<TrackSet> Conductor::silenced_by_jump() const {
    const auto& jump = plan_.detours.jump;
    const Song& song = session_.song();
    const Cue* cue = jump && jump->to ? cue_at(song, *jump->to) : nullptr;
    if (cue == nullptr || cue->tracks.empty() || song.clamp(cue->position) != jump->to) {
        return std::nullopt;
    }
    TrackSet heard;
    for (const int track : cue->tracks) {
        heard.set(track);
    }
    return ~heard;
}

void Conductor::send_detours() {
    if (!session_.transport.playing()) {
        return;
    }
    const auto silenced = silenced_by_jump();
    if (silenced) {
        mix.take_over_mutes();
    }
    send_mix();
    session_.transport.engine()->set_detours(plan_.detours, silenced);
}

void Conductor::leave_vamp_for(std::optional<Position> place) {
    if (vamped() && (!place || !vamped()->holds(*place))) {
        vamp(std::nullopt);
    }
}

void Conductor::jump(std::optional<Position> to, Boundary on) {
    require_own_way();
    leave_vamp_for(to);
    const int last = plan_.detours.jump ? plan_.detours.jump->number : 0;
    plan_.detours.jump = {std::max(last, jumps_taken_) + 1, to, on, soonest_written()};
    if (state() == State::stopped) {
        cued_ = to.value_or(Position{});
        is_cue_given_ = true;
        mix.silence(silenced_by_jump().value_or(mix.silenced()));
    }
    send_detours();
}

void Conductor::vamp(std::optional<Section> section) {
    require_own_way();
    if (section == vamped()) {
        return;
    }
    if (section && notice && state() == State::playing &&
        leaves_before(*section, session_, now() + *notice)) {
        throw std::runtime_error("it is too late for the ensemble to vamp this section");
    }
    if (section) {
        plan_.detours.vamp = {*section, soonest_written()};
    } else {
        plan_.detours.vamp->until = soonest_written();
    }
    send_detours();
}

void Conductor::skip(const Section& section, bool on) {
    require_own_way();
    if (on == skips(section)) {
        return;
    }
    auto& marked = plan_.detours.skips;
    if (!on) {
        std::ranges::find(marked, section, &Detours::Marked::section)->until = soonest_written();
        return send_detours();
    }
    std::erase_if(marked, [](const auto& one) { return one.until.has_value(); });
    if (marked.size() == Detours::most_skips) {
        throw std::runtime_error(
            fmt::format("no more than {} sections can be skipped", marked.size()));
    }
    marked.push_back({section, soonest_written()});
    send_detours();
}

const Detours::Jump* Conductor::coming_jump() const noexcept {
    const auto& jump = plan_.detours.jump;
    return state() != State::stopped && jump && jump->number != jumps_taken_ ? &*jump : nullptr;
}

std::optional<Section> Conductor::vamped() const noexcept {
    const auto& vamp = plan_.detours.vamp;
    return vamp && !vamp->until ? std::optional(vamp->section) : std::nullopt;
}

bool Conductor::skips(const Section& section) const noexcept {
    return std::ranges::any_of(plan_.detours.skips, [&](const Detours::Marked& one) {
        return one.section == section && !one.until;
    });
}

} // namespace midrow
