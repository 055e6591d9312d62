#include "midrow/synth/render.hpp"

#include "dsp/delay_line.hpp"
#include "midrow/play/offline.hpp"
#include "midrow/synth/master.hpp"
#include "midrow/synth/voices.hpp"
#include "pipeline.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace midrow {
namespace {

std::int64_t to_frames(double seconds, int rate) {
    return std::llround(seconds * rate);
}

/// A stretch of the song, as one part made it.
struct Chunk {
    static constexpr int blocks = 8;

    struct Block {
        Buses buses;
        double bpm = 0;
        bool is_last_word = false; ///< The song is over, and this part has nothing more to say.
    };

    std::vector<Block> list;
};

/// Sounds its share of the notes.
struct Part {
    Part(const SongPtr& song, const RenderRequest& request, Share share)
        : shelf(request.rate, true), voices(request.rate, share) {
        Song heard{.instruments = song->instruments};
        if (share.instrument != 0) {
            heard.instruments = {*song->instrument(share.instrument)};
        }
        news = shelf.stock(FontShelf::needs(heard, StandIns().set()), request.fonts);
        kit = shelf.kit_for(song);
        const auto is_ours = [share](int number) {
            return number != 0 && number % share.parts == share.part &&
                   (share.instrument == 0 || share.instrument == number);
        };
        kit.rack = build_rack(*song, {request.rate, is_ours}, news);
        voices.use(kit);
        voices.play({.kind = SoundEvent::Kind::tempo, .value = song->bpm});
    }

    FontShelf shelf;
    Kit kit;
    Voices voices;
    std::vector<std::string> news;
};

/// Plays the whole song to the parts that share a thread.
class Leader final : EventSink, SoundSink {
public:
    Leader(const Song& song, int rate, std::span<const std::unique_ptr<Part>> parts)
        : rate_(rate), parts_(parts), sequencer_(song), map_(0, {}, song.bpm) {
        sequencer_.end_after_rows(measure_pass(song).rows);
    }

    /// One chunk for each part.
    void fill(std::span<Chunk> chunks) {
        const FlushTinyNumbers flush;
        for (int index = 0; index < Chunk::blocks; ++index) {
            const auto each_part = [&](const auto& act) {
                for (std::size_t part = 0; part < parts_.size(); ++part) {
                    act(parts_[part]->voices, chunks[part].list[index]);
                }
            };
            each_part([](Voices&, Chunk::Block& block) { block.buses.begin(max_block); });
            for (int done = 0, count = 0; done < max_block; done += count, frame_ += count) {
                for (; due_ <= frame_; due_ = next_frame()) {
                    sequencer_.step(*this);
                }
                count = static_cast<int>(std::min<std::int64_t>(max_block - done, due_ - frame_));
                each_part([&](Voices& voices, Chunk::Block& block) {
                    voices.render(block.buses, done, count);
                });
            }
            each_part([this](Voices& voices, Chunk::Block& block) {
                block.bpm = voices.bpm();
                block.is_last_word = sequencer_.ended() && voices.is_quiet();
            });
        }
    }

private:
    [[nodiscard]] std::int64_t next_frame() const {
        return sequencer_.ended()
                   ? std::numeric_limits<std::int64_t>::max()
                   : to_frames(to_seconds(map_.time_of(sequencer_.next_time())), rate_);
    }
    void handle(const Event& event) override {
        if (event.kind == Event::Kind::tempo) {
            map_ = map_.with_tempo(event.value, event.time);
        }
        translate_to_sound(event, *this);
    }
    void play(const SoundEvent& event) override {
        for (const auto& part : parts_) {
            part->voices.play(event);
        }
    }

    int rate_;
    std::span<const std::unique_ptr<Part>> parts_;
    Sequencer sequencer_;
    TimeMap map_;
    std::int64_t frame_ = 0;
    std::int64_t due_ = 0; ///< The frame of the sequencer's next step.
};

/// Sums the parts in a fixed order, masters them and hands them on.
class Finisher {
public:
    Finisher(const Song& song, const RenderRequest& request, const Rack& rack,
             const RenderSink& sink)
        : song_(song), request_(request), sink_(sink), master_(request.rate, request.channels),
          song_end_(frames_of(song, request.rate)),
          end_(song_end_ + request.tail.value_or(std::int64_t{RenderRequest::longest_tail_seconds} *
                                                 request.rate)) {
        master_.use(&rack);
    }

    /// Returns false when the render is whole.
    bool finish(std::span<Chunk> parts) {
        const FlushTinyNumbers flush;
        for (int index = 0; index < Chunk::blocks && frame_ < end_; ++index) {
            Chunk::Block& block = parts.front().list[index];
            for (Chunk& other : parts.subspan(1)) {
                block.buses.add(other.list[index].buses);
                block.is_last_word = block.is_last_word && other.list[index].is_last_word;
            }
            master_.run(block.buses, song_.mix, block.bpm);
            if (!request_.tail && block.is_last_word && master_.is_quiet()) {
                // Module players always add the time of their last fade.
                const int pause = song_.rules.is_foreign() ? request_.rate / 10 : 0;
                end_ =
                    std::min(end_, std::max(song_end_ + pause, frame_ + max_block + Master::delay));
            }
            hand_on(block.buses);
        }
        return frame_ < end_;
    }

private:
    void hand_on(Buses& buses) {
        const auto skip = static_cast<int>(std::max<std::int64_t>(-frame_, 0));
        const auto last = static_cast<int>(std::min<std::int64_t>(max_block, end_ - frame_));
        // A tail that is still sounding at its limit is faded, not broken off.
        const std::int64_t limit =
            song_end_ + std::int64_t{RenderRequest::longest_tail_seconds} * request_.rate;
        const bool fades = !request_.tail && frame_ + max_block > limit - request_.rate;
        std::array<const float*, max_audio_channels> channels{};
        for (int channel = 0; channel < buses.channels(); ++channel) {
            float* values = buses.channel(channel);
            for (int frame = 0; fades && frame < last; ++frame) {
                values[frame] *= std::min(static_cast<float>(limit - frame_ - frame) /
                                              static_cast<float>(request_.rate),
                                          1.0F);
            }
            channels[channel] = values + skip;
        }
        pass(std::span(channels).first(buses.channels()), last - skip);
        frame_ += max_block;
    }

    /// The rack waits through a silence for an echo, and the file must not end with that wait.
    void pass(std::span<const float* const> channels, int frames) {
        const auto is_silent = [frames](const float* values) {
            return std::none_of(values, values + frames,
                                [](float value) { return std::abs(value) > silence; });
        };
        if (!request_.tail && frame_ > song_end_ && uses_rack(song_) &&
            std::ranges::all_of(channels, is_silent)) {
            withheld_ += frames;
            return;
        }
        for (static constexpr std::array<float, max_block> zeros{}; withheld_ > 0;) {
            const int count = std::min(withheld_, max_block);
            sink_(std::vector(channels.size(), zeros.data()), count);
            withheld_ -= count;
        }
        sink_(channels, frames);
    }

    const Song& song_;
    const RenderRequest& request_;
    const RenderSink& sink_;
    Master master_;
    std::int64_t song_end_;
    std::int64_t end_;
    std::int64_t frame_ = -Master::delay;
    int withheld_ = 0;
};

} // namespace

std::int64_t frames_of(const Song& song, int rate) {
    // At the slowest tempo a few rows would fill any disk.
    constexpr double longest = 24 * 3600;
    const double seconds = measure_seconds(song, longest);
    if (seconds > longest) {
        throw std::runtime_error("the song lasts more than 24 hours, which is too long to render");
    }
    return to_frames(seconds, rate);
}

std::vector<std::string> render_song(const SongPtr& song, const RenderRequest& request,
                                     const RenderSink& sink) {
    // Sums of floats depend on their order, so the parts do not depend on the threads.
    const int part_count = request.instrument == 0 ? 2 : 1;
    const int threads = std::clamp(request.threads, 1, part_count + 1);
    const int depth = threads == 1 ? 1 : 8;
    std::vector<std::unique_ptr<Part>> parts(part_count);
    run_tasks(part_count, threads, [&](int index) {
        parts[index] =
            std::make_unique<Part>(song, request, Share{index, part_count, request.instrument});
    });
    const Chunk blank{std::vector(Chunk::blocks, Chunk::Block{Buses(request.channels)})};
    std::vector<std::vector<Chunk>> chunks(depth, std::vector(part_count, blank));
    std::vector<std::string> news;
    const RackPtr of_master =
        build_rack(*song, {request.rate, [](int number) { return number == 0; }}, news);
    Finisher finisher(*song, request, *of_master, sink);
    const std::size_t parts_each = threads == 1 ? part_count : 1;
    std::deque<Leader> leaders;
    for (std::size_t first = 0; first < parts.size(); first += parts_each) {
        leaders.emplace_back(*song, request.rate, std::span(parts).subspan(first, parts_each));
    }
    Pipeline pipeline(static_cast<int>(leaders.size()), depth);
    run_tasks(threads, threads, [&](int /*thread*/) {
        pipeline.work([&](int stage, int slot) {
            if (stage == std::ssize(leaders)) {
                return finisher.finish(chunks[slot]);
            }
            leaders[stage].fill(std::span(chunks[slot]).subspan(stage, parts_each));
            return true;
        });
    });
    std::ranges::move(take_faults(*of_master), std::back_inserter(news));
    for (const auto& part : parts) {
        std::ranges::move(part->news, std::back_inserter(news));
        std::ranges::move(take_faults(*part->kit.rack), std::back_inserter(news));
    }
    std::ranges::sort(news);
    return {news.begin(), std::unique(news.begin(), news.end())};
}

} // namespace midrow
