#include "filter.hpp"

#include "midrow/synth/mixer.hpp"

namespace midrow {

static_assert(Filter::most_together == FilterBank::lanes);

void Filter::run_together(std::span<Filter* const> filters, float* const* values,
                          int frames) noexcept {
    const int count = static_cast<int>(filters.size());
    FilterBank bank;
    // Lanes to spare repeat the last filter, and write what it writes.
    for (int lane = 0; lane < FilterBank::lanes && count > 1; ++lane) {
        const Filter& filter = *filters[std::min(lane, count - 1)];
        bank.values[lane] = values[std::min(lane, count - 1)];
        for (int index = 0; index < 3; ++index) {
            bank.weights[index][lane] = filter.weights_[index];
            bank.blend[index][lane] = filter.blend_[index];
        }
        bank.states[0][lane] = filter.states_[0][0];
        bank.states[1][lane] = filter.states_[0][1];
    }
    const bool is_done = count > 1 && run_filter_bank(bank, count, frames);
    for (int lane = 0; lane < count; ++lane) {
        if (is_done) {
            filters[lane]->states_[0] = {bank.states[0][lane], bank.states[1][lane]};
        } else {
            filters[lane]->run(values[lane], frames);
        }
    }
}

} // namespace midrow
