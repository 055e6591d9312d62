#include "midrow/remote/messages.hpp"

#include "midrow/song/text.hpp"

#include <fmt/core.h>

#include <charconv>

namespace midrow::remote {
namespace {

using namespace std::chrono_literals;

/// Thirty years: beyond any clock, and safe to add up.
constexpr Instant longest_time(1'000'000'000'000'000'000);
constexpr std::int64_t any_number = std::numeric_limits<std::int64_t>::max();
constexpr std::size_t longest_name = 255;

class Writer {
public:
    template <typename Number>
    void number(Number value, Number /*low*/, Number /*high*/) {
        text += fmt::format(" {}", value);
    }
    void words(const std::string& value) {
        text += ' ' + quote(printable(value.substr(0, longest_name / 4)));
    }

    std::string text;
};

class Reader {
public:
    explicit Reader(std::string_view text) : words_(split_words(text)) {}

    template <typename Number>
    void number(Number& value, Number low, Number high) {
        const std::string& word = next();
        const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
        require(error == std::errc() && end == word.data() + word.size() && value >= low &&
                value <= high);
    }
    void words(std::string& value) {
        value = printable(next());
        require(value.size() <= longest_name);
    }
    void end() const { require(used_ == words_.size()); }

private:
    static void require(bool condition) {
        if (!condition) {
            throw std::runtime_error("malformed");
        }
    }
    const std::string& next() {
        require(used_ < words_.size());
        return words_[used_++];
    }

    std::vector<std::string> words_;
    std::size_t used_ = 0;
};

/// Each `pass` writes its value to a `Writer` or reads it from a `Reader`, so the two agree.
template <typename Medium>
class Fields {
public:
    explicit Fields(Medium& medium) : medium_(medium) {}

    void pass(Hello& hello) {
        medium_.number(hello.id, std::int64_t{0}, any_number);
        medium_.words(hello.name);
        medium_.number(hello.song, std::int64_t{0}, any_number);
        all(hello.time, hello.is_ready, hello.offset, hello.round_trip);
        choice(hello.wish, Hello::Wish::stop);
    }
    void pass(Report& report) {
        medium_.number(report.id, std::int64_t{0}, any_number);
        medium_.number(report.song, std::int64_t{0}, any_number);
        medium_.words(report.song_name);
        Plan& plan = report.plan;
        all(report.answers, report.time, report.position, plan.run, plan.is_open, plan.entry,
            plan.detours.jump, plan.detours.vamp);
        list(plan.detours.skips, 0, Detours::most_skips);
        list(plan.gestures, 1, Gesture::most);
    }

private:
    void all(auto&... values) { (pass(values), ...); }
    template <typename Choice>
    void choice(Choice& value, Choice last) {
        auto number = static_cast<int>(value);
        medium_.number(number, 0, static_cast<int>(last));
        value = static_cast<Choice>(number);
    }
    void list(auto& items, std::size_t least, std::size_t most) {
        std::size_t size = items.size();
        medium_.number(size, least, most);
        items.resize(size);
        for (auto& item : items) {
            pass(item);
        }
    }
    template <typename Value>
    void pass(std::optional<Value>& value) {
        bool is_there = value.has_value();
        pass(is_there);
        if (is_there) {
            pass(value ? *value : value.emplace(Value{}));
        }
    }

    void pass(bool& flag) { choice(flag, true); }
    void pass(int& count) { medium_.number(count, 0, std::numeric_limits<int>::max() - 1); }
    void pass(Instant& time) {
        auto count = time.count();
        medium_.number(count, -longest_time.count(), longest_time.count());
        time = Instant(count);
    }
    void pass(Position& position) {
        medium_.number(position.order, 0, max_orders - 1);
        medium_.number(position.row, 0, max_rows - 1);
    }
    void pass(Entry& entry) {
        all(entry.request.from, entry.written, entry.jumps_taken);
        choice(entry.request.repeat, PlayRequest::Repeat::pattern);
        medium_.number(entry.request.rows_in, 0, max_played_rows);
        medium_.number(entry.pulses, Pulses{0}, Pulses{1} << 50);
    }
    void pass(Detours::Jump& jump) {
        all(jump.number, jump.to, jump.from);
        choice(jump.on, Boundary::pattern);
    }
    void pass(Detours::Marked& marked) {
        all(marked.section.start, marked.section.end, marked.from, marked.until);
    }
    void pass(Fade& fade) { all(fade.start, fade.length); }
    void pass(Gesture& gesture) {
        Pacing& pacing = gesture.pacing;
        pacing.anchor = pacing.anchor.value_or(Pacing::Anchor{});
        all(gesture.at, gesture.fade, pacing.anchor->time, pacing.glide);
        choice(pacing.motion, Pacing::Motion::stopped);
        medium_.number(pacing.rate, Conductor::least_scale, Conductor::most_scale);
        medium_.number(pacing.anchor->place, -1e18, 1e18);
        medium_.number(pacing.steepest, 0.01, 1.0);
    }

    Medium& medium_;
};

/// The number is the protocol's version.
constexpr std::string_view hello_tag = "midrow 1 hello";
constexpr std::string_view report_tag = "midrow 1 report";

std::string write(std::string_view tag, auto& message) {
    Writer writer{std::string(tag)};
    Fields(writer).pass(message);
    return writer.text;
}

template <typename Message>
std::optional<Message> read(std::string_view tag, std::string_view text) try {
    if (text.size() > longest_message || !text.starts_with(tag)) {
        return std::nullopt;
    }
    Reader reader(text.substr(tag.size()));
    Message message;
    Fields(reader).pass(message);
    reader.end();
    return message;
} catch (const std::runtime_error&) {
    return std::nullopt;
}

} // namespace

std::string encode(Hello hello) {
    return write(hello_tag, hello);
}

std::string encode(Report report) {
    return write(report_tag, report);
}

std::optional<Hello> decode_hello(std::string_view text) {
    return read<Hello>(hello_tag, text);
}

std::optional<Report> decode_report(std::string_view text) {
    return read<Report>(report_tag, text);
}

} // namespace midrow::remote
