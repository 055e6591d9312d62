#include "midrow/app/render_job.hpp"

#include "midrow/play/offline.hpp"
#include "midrow/song/text.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <cctype>
#include <cmath>
#include <set>

namespace midrow {
namespace {

namespace fs = std::filesystem;

std::set<int> instruments_heard(const Song& song) {
    struct : Listener {
        void begin(const Event& event, TimeMap::Time /*time*/) override {
            if (event.kind == Event::Kind::note_on) {
                numbers.insert(event.instrument_number);
            }
        }
        void send(int /*port*/, midi::Message /*message*/) override {}
        void send_bytes(int /*port*/, std::string_view /*bytes*/) override {}

        std::set<int> numbers;
    } listener;
    play_offline(song, listener);
    return listener.numbers;
}

/// A song is data, so of a name only letters and digits reach a path.
std::string stem_name(int number, const std::string& name) {
    constexpr std::size_t longest = 48;
    std::u32string kept;
    for (const char32_t character : to_characters(name).substr(0, longest)) {
        const bool is_kept = character < 0x80 ? std::isalnum(static_cast<int>(character)) != 0
                                              : !is_control(character);
        kept += is_kept                              ? std::u32string(1, character)
                : kept.empty() || kept.back() == '-' ? U""
                                                     : U"-";
    }
    const std::string text = fmt::format("{:02X}-{}", number, to_utf8(kept));
    return text.substr(0, text.find_last_not_of('-') + 1);
}

int usable_cores() {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

} // namespace

std::vector<std::pair<fs::path, int>> files_of_render(const Song& song,
                                                      const RenderOptions& options) {
    std::vector<std::pair<fs::path, int>> files{{options.out, 0}};
    for (const int number : options.stems.empty() ? std::set<int>() : instruments_heard(song)) {
        files.emplace_back(options.stems / (stem_name(number, song.instrument(number)->name) +
                                            options.out.extension().string()),
                           number);
    }
    return files;
}

RenderJob::RenderJob(SongPtr song, RenderOptions options, const Bell& bell)
    : song_(std::move(song)), options_(std::move(options)), bell_(bell), thread_([this] {
          begin_thread("midrow-render");
          std::error_code ignored;
          const bool had_folder = fs::exists(options_.stems, ignored);
          try {
              render();
          } catch (...) {
              failure_ = std::current_exception();
              if (!had_folder) {
                  fs::remove(options_.stems, ignored);
              }
          }
          done_ = true;
          bell_.ring();
      }) {}

RenderJob::~RenderJob() {
    cancelled_ = true;
}

std::vector<std::string> RenderJob::finish() {
    thread_.join();
    if (failure_) {
        std::rethrow_exception(failure_);
    }
    return news_;
}

std::int64_t RenderJob::write(AudioWriter& writer, const RenderRequest& request) {
    std::int64_t written = 0;
    auto news =
        render_song(song_, request, [&](std::span<const float* const> channels, int frames) {
            if (cancelled_) {
                throw std::runtime_error("the render was stopped");
            }
            writer.write(channels, frames);
            written += frames;
            const auto percent = static_cast<int>(
                std::min<std::int64_t>((frames_done_ += frames) * 100 / frames_in_all_, 99));
            if (percent_.exchange(percent) != percent) {
                bell_.ring();
            }
        });
    writer.finish();
    if (request.instrument == 0) {
        news_ = std::move(news);
    }
    return written;
}

void RenderJob::render() {
    const auto files = files_of_render(*song_, options_);
    const std::int64_t song_frames = frames_of(*song_, options_.rate);
    frames_in_all_ = std::max<std::int64_t>(song_frames * std::ssize(files), 1);
    RenderRequest request{.rate = options_.rate,
                          .channels = options_.channels.value_or(song_->audio_channels()),
                          .threads = options_.threads > 0 ? options_.threads : usable_cores(),
                          .fonts = options_.fonts};
    if (options_.tail) {
        request.tail = std::llround(*options_.tail * options_.rate);
    }
    if (std::error_code error;
        !options_.stems.empty() && (fs::create_directories(options_.stems, error), error)) {
        throw std::runtime_error(
            fmt::format("cannot make the folder {}: {}", options_.stems.string(), error.message()));
    }
    AudioWriter::Layout layout{
        audio_format_of(options_.out).value(), options_.rate, request.channels, options_.bits,
        song_frames + request.tail.value_or(RenderRequest::longest_tail_seconds * options_.rate)};
    std::vector<std::optional<AudioWriter>> writers(files.size());
    // Each stem is as long as the mix.
    request.tail = write(writers[0].emplace(options_.out, layout), request) - song_frames;
    layout.channels = request.channels = std::min(request.channels, 2);
    run_tasks(static_cast<int>(files.size()) - 1, std::exchange(request.threads, 1), [&](int stem) {
        RenderRequest own = request;
        own.instrument = files[stem + 1].second;
        write(writers[stem + 1].emplace(files[stem + 1].first, layout), own);
    });
    for (auto& writer : writers) {
        writer->commit();
    }
}

} // namespace midrow
