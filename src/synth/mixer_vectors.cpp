// Highway compiles this file once for each instruction set.
#ifdef MIDROW_HAS_HIGHWAY

#include "midrow/synth/mixer.hpp"

#define HWY_DISABLED_TARGETS (HWY_SSE4 | HWY_AVX3_DL)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "synth/mixer_vectors.cpp"
#include <hwy/foreach_target.h>
// This must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace midrow::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE

/// The transposition below needs vectors of a known size.
template <typename Put>
int read_vectors(const Reading& /*reading*/, int /*frames*/, const Put& /*put*/) {
    return 0;
}

int cycle_vectors(const Cycling& /*cycling*/, float* /*out*/, int /*frames*/) {
    return 0;
}

bool filter_vectors(FilterBank& /*bank*/, int /*count*/, int /*frames*/) {
    return false;
}

#else

/// Block `n` of four lanes is loaded from `place(4 * n)`.
template <typename Tag, typename Place>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const Place& place, int first = 0) {
    if constexpr (constexpr int lanes = hn::MaxLanes(Tag()); lanes == 4) {
        return hn::LoadU(tag, place(first));
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag, load_blocks(half, place, first + lanes / 2),
                           load_blocks(half, place, first));
    }
}

/// Within each block of four lanes.
template <typename Tag, typename Vector>
HWY_INLINE void transpose(Tag tag, Vector& a, Vector& b, Vector& c, Vector& d) {
    const hn::Repartition<std::uint64_t, Tag> pairs;
    const auto early_ab = hn::BitCast(pairs, hn::InterleaveLower(tag, a, b));
    const auto early_cd = hn::BitCast(pairs, hn::InterleaveLower(tag, c, d));
    const auto late_ab = hn::BitCast(pairs, hn::InterleaveUpper(tag, a, b));
    const auto late_cd = hn::BitCast(pairs, hn::InterleaveUpper(tag, c, d));
    a = hn::BitCast(tag, hn::InterleaveLower(pairs, early_ab, early_cd));
    b = hn::BitCast(tag, hn::InterleaveUpper(pairs, early_ab, early_cd));
    c = hn::BitCast(tag, hn::InterleaveLower(pairs, late_ab, late_cd));
    d = hn::BitCast(tag, hn::InterleaveUpper(pairs, late_ab, late_cd));
}

int cycle_vectors(const Cycling& cycling, float* out, int frames) {
    const hn::CappedTag<float, 8> tag;
    const hn::RebindToUnsigned<decltype(tag)> words;
    const hn::RebindToSigned<decltype(tag)> numbers;
    constexpr int lanes = hn::MaxLanes(tag);
    constexpr int rest = 32 - Cycling::bits;
    const float* table = cycling.table;
    const std::uint32_t step = cycling.step;
    std::uint32_t phase = cycling.phase;
    auto phases = hn::Add(hn::Set(words, phase), hn::Mul(hn::Iota(words, 0), hn::Set(words, step)));
    int frame = 0;
    for (; frame + lanes <= frames; frame += lanes, phase += step * lanes) {
        const auto load = [&](int offset) HWY_ATTR {
            return load_blocks(
                tag, [&](int lane) { return table + ((phase + step * (offset + lane)) >> rest); });
        };
        auto here = load(0);
        auto next = load(1);
        auto third = load(2);
        auto fourth = load(3);
        transpose(tag, here, next, third, fourth);
        const auto part = hn::ConvertTo(
            tag, hn::BitCast(numbers, hn::And(phases, hn::Set(words, (1U << rest) - 1))));
        hn::StoreU(
            hn::MulAdd(hn::Sub(next, here), hn::Mul(part, hn::Set(tag, 1.0F / (1 << rest))), here),
            tag, out + frame);
        phases = hn::Add(phases, hn::Set(words, step * lanes));
    }
    return frame;
}

/// The arithmetic of `Filter::run`, with a filter in each lane.
bool filter_vectors(FilterBank& bank, int count, int frames) {
    const hn::CappedTag<float, FilterBank::lanes> tag;
    constexpr int lanes = hn::MaxLanes(tag);
    for (int base = 0; base < count; base += lanes) {
        const auto row = [&](const FilterBank::Row& numbers)
                             HWY_ATTR { return hn::LoadU(tag, &numbers[base]); };
        auto first = row(bank.states[0]);
        auto second = row(bank.states[1]);
        const auto step = [&](auto& value) HWY_ATTR {
            const auto drive = hn::Sub(value, second);
            const auto next_first =
                hn::MulAdd(row(bank.weights[1]), drive, hn::Mul(row(bank.weights[0]), first));
            const auto next_second = hn::MulAdd(row(bank.weights[2]), drive,
                                                hn::MulAdd(row(bank.weights[1]), first, second));
            value = hn::MulAdd(row(bank.blend[2]), hn::Add(second, next_second),
                               hn::MulAdd(row(bank.blend[1]), hn::Add(first, next_first),
                                          hn::Mul(row(bank.blend[0]), value)));
            first = next_first;
            second = next_second;
        };
        for (int frame = 0; frame < frames; frame += 4) {
            const auto load = [&](int lane) HWY_ATTR {
                return load_blocks(
                    tag, [&](int block) { return bank.values[base + block + lane] + frame; });
            };
            const auto store = [&](int lane, auto values) HWY_ATTR {
                std::array<float, lanes> blocks;
                hn::StoreU(values, tag, blocks.data());
                for (int block = 0; block < lanes; block += 4) {
                    hwy::CopyBytes<4 * sizeof(float)>(&blocks[block],
                                                      bank.values[base + block + lane] + frame);
                }
            };
            auto a = load(0);
            auto b = load(1);
            auto c = load(2);
            auto d = load(3);
            transpose(tag, a, b, c, d);
            step(a);
            step(b);
            step(c);
            step(d);
            transpose(tag, a, b, c, d);
            store(0, a);
            store(1, b);
            store(2, c);
            store(3, d);
        }
        hn::StoreU(first, tag, &bank.states[0][base]);
        hn::StoreU(second, tag, &bank.states[1][base]);
    }
    return true;
}

template <Interpolation Kind, typename Tag, typename Vector>
HWY_INLINE Vector interpolate(Tag tag, Vector x, Vector before, Vector here, Vector next,
                              Vector after) {
    if constexpr (Kind == Interpolation::nearest) {
        return hn::IfThenElse(hn::Lt(x, hn::Set(tag, 0.5F)), here, next);
    } else if constexpr (Kind == Interpolation::linear) {
        return hn::MulAdd(hn::Sub(next, here), x, here);
    } else {
        const auto cube = hn::MulAdd(hn::Set(tag, 3), hn::Sub(here, next), hn::Sub(after, before));
        const auto square =
            hn::Sub(hn::NegMulAdd(hn::Set(tag, 2), here, hn::Add(before, next)), cube);
        const auto sum = hn::MulAdd(hn::MulAdd(cube, x, square), x, hn::Sub(next, before));
        return hn::MulAdd(sum, hn::Mul(x, hn::Set(tag, 0.5F)), here);
    }
}

/// Gives `use` the four neighbours of each lane's frame. Loading them side by side and transposing
/// them is about twice as fast as four gathers.
template <typename Tag, typename Use>
HWY_INLINE void fetch_apart(Tag tag, const float* before, std::uint64_t position,
                            std::uint64_t step, const Use& use) {
    const auto load = [&](int offset) HWY_ATTR {
        return load_blocks(tag, [&](int lane) {
            return before + ((position + step * (offset + lane)) >> Reading::fraction_bits);
        });
    };
    auto a = load(0);
    auto b = load(1);
    auto c = load(2);
    auto d = load(3);
    transpose(tag, a, b, c, d);
    use(a, b, c, d);
}

template <Interpolation Kind, typename Put>
HWY_INLINE int read_vectors_by(const Reading& reading, int frames, const Put& put) {
    const hn::ScalableTag<float> tag;
    const hn::RebindToUnsigned<decltype(tag)> words;
    const hn::RebindToSigned<decltype(tag)> numbers;
    constexpr int lanes = hn::MaxLanes(tag);
    constexpr std::uint64_t one = std::uint64_t{1} << Reading::fraction_bits;
    const float* before = reading.values - 1;
    const std::uint64_t step = reading.step;
    std::uint64_t position = reading.position;
    // The low half of a position is its fraction, and wraps by itself.
    const auto offsets =
        hn::Mul(hn::Iota(words, 0), hn::Set(words, static_cast<std::uint32_t>(step)));
    auto fractions = hn::Add(hn::Set(words, static_cast<std::uint32_t>(position)), offsets);
    const auto stride = hn::Set(words, static_cast<std::uint32_t>(step * lanes));
    int frame = 0;
    const auto finish = [&](auto... neighbours) HWY_ATTR {
        const auto x = hn::ConvertTo(tag, hn::BitCast(numbers, hn::ShiftRight<8>(fractions)));
        put(frame, interpolate<Kind>(tag, hn::Mul(x, hn::Set(tag, 0x1p-24F)), neighbours...));
        fractions = hn::Add(fractions, stride);
        frame += lanes;
        position += step * lanes;
    };
    // A sample that is slower than the output, as most are, has all of a vector's frames in one
    // load. That reads further than it needs, and so stops short of the end.
    if (const std::uint64_t end = position + step * frames; lanes > 4 && step <= one) {
        std::array<std::int32_t, lanes> wholes{};
        for (int lane = 0; lane < lanes; ++lane) {
            wholes[lane] = static_cast<std::int32_t>(step * lane >> Reading::fraction_bits);
        }
        const auto whole = hn::LoadU(numbers, wholes.data());
        while (position + lanes * one <= end) { // NOLINT(bugprone-infinite-loop): finish moves on
            const auto carried = hn::VecFromMask(words, hn::Lt(fractions, offsets));
            const auto places =
                hn::IndicesFromVec(tag, hn::Sub(whole, hn::BitCast(numbers, carried)));
            const float* first = before + (position >> Reading::fraction_bits);
            const auto pick = [&](int neighbour) HWY_ATTR {
                return hn::TableLookupLanes(hn::LoadU(tag, first + neighbour), places);
            };
            finish(pick(0), pick(1), pick(2), pick(3));
        }
    }
    while (frame + lanes <= frames) { // NOLINT(bugprone-infinite-loop): finish moves on
        fetch_apart(tag, before, position, step, finish);
    }
    return frame;
}

/// Gives `put` each whole vector of frames, and returns how many frames that was.
template <typename Put>
HWY_INLINE int read_vectors(const Reading& reading, int frames, const Put& put) {
    switch (reading.interpolation) {
    case Interpolation::nearest:
        return read_vectors_by<Interpolation::nearest>(reading, frames, put);
    case Interpolation::linear:
        return read_vectors_by<Interpolation::linear>(reading, frames, put);
    case Interpolation::cubic:
        break;
    }
    return read_vectors_by<Interpolation::cubic>(reading, frames, put);
}

#endif

int store_vectors(const Reading& reading, float* out, int frames) {
    return read_vectors(reading, frames, [out](int frame, auto values) HWY_ATTR {
        hn::StoreU(values, hn::ScalableTag<float>(), out + frame);
    });
}

int add_vectors(const Reading& reading, Stereo out, Ramp left, Ramp right, int frames) {
    if (left.slope == 0 && right.slope == 0) {
        return read_vectors(reading, frames, [=](int frame, auto values) HWY_ATTR {
            const hn::ScalableTag<float> tag;
            const auto add = [&](float* place, float gain) HWY_ATTR {
                hn::StoreU(hn::MulAdd(values, hn::Set(tag, gain), hn::LoadU(tag, place)), tag,
                           place);
            };
            add(out.left + frame, left.start);
            add(out.right + frame, right.start);
        });
    }
    return read_vectors(reading, frames, [=](int frame, auto values) HWY_ATTR {
        const hn::ScalableTag<float> tag;
        const auto time = hn::Add(hn::Iota(tag, 0), hn::Set(tag, static_cast<float>(frame)));
        const auto add = [&](float* side, Ramp ramp) HWY_ATTR {
            const auto gain = hn::MulAdd(time, hn::Set(tag, ramp.slope), hn::Set(tag, ramp.start));
            hn::StoreU(hn::MulAdd(values, gain, hn::LoadU(tag, side + frame)), tag, side + frame);
        };
        add(out.left, left);
        add(out.right, right);
    });
}

} // namespace
} // namespace midrow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace midrow {

namespace {

struct Loops {
    std::string_view name;
    decltype(&HWY_STATIC_DISPATCH(store_vectors)) store;
    decltype(&HWY_STATIC_DISPATCH(add_vectors)) add;
    decltype(&HWY_STATIC_DISPATCH(cycle_vectors)) cycle;
    decltype(&HWY_STATIC_DISPATCH(filter_vectors)) filter;
};

#define MIDROW_LOOPS(CHOOSE)                                                                       \
    CHOOSE(store_vectors), CHOOSE(add_vectors), CHOOSE(cycle_vectors), CHOOSE(filter_vectors)

/// Best first. Highway's own chooser is in a library that spends 4 ms of every start on timing the
/// clock.
std::vector<Loops> usable_loops() {
    std::vector<Loops> all;
#if HWY_ARCH_X86
    __builtin_cpu_init();
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                          __builtin_cpu_supports("bmi2");
    if (has_avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw")) {
        all.push_back({"AVX3", MIDROW_LOOPS(HWY_CHOOSE_AVX3)});
    }
    if (has_avx2) {
        all.push_back({"AVX2", MIDROW_LOOPS(HWY_CHOOSE_AVX2)});
    }
    if (__builtin_cpu_supports("ssse3")) {
        all.push_back({"SSSE3", MIDROW_LOOPS(HWY_CHOOSE_SSSE3)});
    }
    std::erase_if(all, [](const Loops& loops) { return loops.store == nullptr; });
#endif
    all.push_back({hwy::TargetName(HWY_STATIC_TARGET), MIDROW_LOOPS(HWY_STATIC_DISPATCH)});
    return all;
}

// NOLINTNEXTLINE(cert-err58-cpp,cppcoreguidelines-avoid-non-const-global-variables): tests switch
// it
Loops chosen = usable_loops().front();

} // namespace

void resample(const Reading& reading, float* out, int frames) noexcept {
    resample_plainly(reading, out, chosen.store(reading, out, frames), frames);
}

void resample_into(const Reading& reading, Stereo out, Ramp left, Ramp right, int frames) noexcept {
    const int done = chosen.add(reading, out, left, right, frames);
    resample_plainly_into(reading, out, left, right, done, frames);
}

int read_cycles(const Cycling& cycling, float* out, int frames) noexcept {
    return chosen.cycle(cycling, out, frames);
}

bool run_filter_bank(FilterBank& bank, int count, int frames) noexcept {
    return chosen.filter(bank, count, frames);
}

void with_each_instruction_set(const std::function<void(std::string_view)>& act) {
    const std::vector<Loops> all = usable_loops();
    for (const Loops& loops : all) {
        chosen = loops;
        act(loops.name);
    }
    chosen = all.front();
}

} // namespace midrow
#endif

#endif
