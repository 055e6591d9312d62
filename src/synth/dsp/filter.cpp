#include "filter.hpp"

#include "vectors.hpp"

#include <cstring>

namespace midrow {
namespace {

void transpose(std::array<Four, 4>& rows) noexcept {
    const Four a = __builtin_shufflevector(rows[0], rows[1], 0, 4, 1, 5);
    const Four b = __builtin_shufflevector(rows[0], rows[1], 2, 6, 3, 7);
    const Four c = __builtin_shufflevector(rows[2], rows[3], 0, 4, 1, 5);
    const Four d = __builtin_shufflevector(rows[2], rows[3], 2, 6, 3, 7);
    rows = {__builtin_shufflevector(a, c, 0, 1, 4, 5), __builtin_shufflevector(a, c, 2, 3, 6, 7),
            __builtin_shufflevector(b, d, 0, 1, 4, 5), __builtin_shufflevector(b, d, 2, 3, 6, 7)};
}

} // namespace

/// Four filters side by side.
struct Filter::Quartet {
    std::array<Four, 3> weights{};
    std::array<Four, 3> blend{};
    std::array<Four, 2> state{};
    std::array<float*, 4> values{};

    template <bool IsLowpass>
    void run(int frame) noexcept {
        std::array<Four, 4> rows;
        for (int lane = 0; lane < 4; ++lane) {
            std::memcpy(&rows[lane], values[lane] + frame, sizeof(Four));
        }
        transpose(rows);
        for (Four& row : rows) {
            const auto [band, low] = step(row, state[0], state[1], weights);
            row = IsLowpass ? low : blend[0] * row + blend[1] * band + blend[2] * low;
        }
        transpose(rows);
        for (int lane = 0; lane < 4; ++lane) {
            std::memcpy(values[lane] + frame, &rows[lane], sizeof(Four));
        }
    }
};

MIDROW_WIDE void Filter::run_together(std::span<Filter* const> filters, float* const* values,
                                      int frames) noexcept {
    const int count = static_cast<int>(filters.size());
    std::array<Quartet, most_together / 4> all;
    const auto quartets = std::span(all).first((count + 3) / 4);
    // Lanes to spare repeat the last filter, and write what it writes.
    for (int lane = 0; lane < 4 * std::ssize(quartets); ++lane) {
        const Filter& filter = *filters[std::min(lane, count - 1)];
        Quartet& quartet = all[lane / 4];
        quartet.values[lane % 4] = values[std::min(lane, count - 1)];
        for (int index = 0; index < 3; ++index) {
            quartet.weights[index][lane % 4] = filter.weights_[index];
            quartet.blend[index][lane % 4] = filter.blend_[index];
        }
        quartet.state[0][lane % 4] = filter.states_[0][0];
        quartet.state[1][lane % 4] = filter.states_[0][1];
    }
    const bool is_lowpass = all[0].blend[2][0] == 1;
    for (int frame = 0; frame < frames; frame += 4) {
        for (Quartet& quartet : quartets) {
            is_lowpass ? quartet.run<true>(frame) : quartet.run<false>(frame);
        }
    }
    for (int lane = 0; lane < count; ++lane) {
        filters[lane]->states_[0] = {all[lane / 4].state[0][lane % 4],
                                     all[lane / 4].state[1][lane % 4]};
    }
}

} // namespace midrow
