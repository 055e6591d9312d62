// Highway compiles this file once for each instruction set.
#ifdef MIDROW_HAS_HIGHWAY

#include "midrow/synth/mixer.hpp"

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

#else

/// Each block of four lanes gets the four neighbours of one frame: this one, 4 on, 8 on and so on.
/// Loading these and transposing them is about twice as fast as four gathers.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> load_neighbours(Tag tag, const float* before, std::uint64_t position,
                                        std::uint64_t step) {
    if constexpr (constexpr auto lanes = hn::MaxLanes(Tag()); lanes == 4) {
        return hn::LoadU(tag, before + (position >> Reading::fraction_bits));
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag, load_neighbours(half, before, position + step * (lanes / 2), step),
                           load_neighbours(half, before, position, step));
    }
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

template <Interpolation Kind, typename Put>
HWY_INLINE int read_vectors_by(const Reading& reading, int frames, const Put& put) {
    const hn::ScalableTag<float> tag;
    const hn::RebindToUnsigned<decltype(tag)> words;
    const hn::Repartition<std::uint64_t, decltype(tag)> pairs;
    constexpr int lanes = hn::MaxLanes(tag);
    const float* before = reading.values - 1;
    const std::uint64_t step = reading.step;
    std::uint64_t position = reading.position;
    // The low half of a position is its fraction, and wraps by itself.
    auto fractions =
        hn::Add(hn::Set(words, static_cast<std::uint32_t>(position)),
                hn::Mul(hn::Iota(words, 0), hn::Set(words, static_cast<std::uint32_t>(step))));
    const auto stride = hn::Set(words, static_cast<std::uint32_t>(step * lanes));
    int frame = 0;
    for (; frame + lanes <= frames; frame += lanes, position += step * lanes) {
        const auto a = load_neighbours(tag, before, position, step);
        const auto b = load_neighbours(tag, before, position + step, step);
        const auto c = load_neighbours(tag, before, position + step * 2, step);
        const auto d = load_neighbours(tag, before, position + step * 3, step);
        const auto early_ab = hn::BitCast(pairs, hn::InterleaveLower(tag, a, b));
        const auto early_cd = hn::BitCast(pairs, hn::InterleaveLower(tag, c, d));
        const auto late_ab = hn::BitCast(pairs, hn::InterleaveUpper(tag, a, b));
        const auto late_cd = hn::BitCast(pairs, hn::InterleaveUpper(tag, c, d));
        const auto whole =
            hn::BitCast(hn::RebindToSigned<decltype(tag)>(), hn::ShiftRight<8>(fractions));
        put(frame,
            interpolate<Kind>(tag, hn::Mul(hn::ConvertTo(tag, whole), hn::Set(tag, 0x1p-24F)),
                              hn::BitCast(tag, hn::InterleaveLower(pairs, early_ab, early_cd)),
                              hn::BitCast(tag, hn::InterleaveUpper(pairs, early_ab, early_cd)),
                              hn::BitCast(tag, hn::InterleaveLower(pairs, late_ab, late_cd)),
                              hn::BitCast(tag, hn::InterleaveUpper(pairs, late_ab, late_cd))));
        fractions = hn::Add(fractions, stride);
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

// NOLINTBEGIN(readability-identifier-naming): Highway names the tables
HWY_EXPORT(store_vectors);
HWY_EXPORT(add_vectors);
// NOLINTEND(readability-identifier-naming)

void resample(const Reading& reading, float* out, int frames) noexcept {
    const int done = HWY_DYNAMIC_DISPATCH(store_vectors)(reading, out, frames);
    resample_plainly(reading, out, done, frames);
}

void resample_into(const Reading& reading, Stereo out, Ramp left, Ramp right, int frames) noexcept {
    const int done = HWY_DYNAMIC_DISPATCH(add_vectors)(reading, out, left, right, frames);
    resample_plainly_into(reading, out, left, right, done, frames);
}

void with_each_instruction_set(const std::function<void(std::string_view)>& act) {
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        act(hwy::TargetName(target));
    }
    hwy::SetSupportedTargetsForTest(0);
}

} // namespace midrow
#endif

#endif
