#include "midrow/formats/text_file.hpp"
#include "midrow/formats/wave_edit.hpp"
#include "midrow/song/text.hpp"
#include "sfz.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace midrow::sfz {
namespace {

namespace fs = std::filesystem;

constexpr auto none = std::string_view::npos;
constexpr std::string_view blanks = " \t";

/// A file may include itself, or define words that double at each step.
constexpr int deepest_include = 16;
constexpr int most_includes = 8192;
constexpr std::size_t longest_name = 128;
constexpr std::size_t longest_value = 4096;
constexpr std::size_t most_opcodes = 1024;
constexpr std::size_t most_inherited = 4'000'000;

/// The first version's spellings.
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> aliases{
    {{"loopmode", "loop_mode"},
     {"loopstart", "loop_start"},
     {"loopend", "loop_end"},
     {"looptype", "loop_type"},
     {"filtype", "fil_type"},
     {"pitch", "tune"}}};

/// Keeps the line ends, for the numbers in messages.
std::string without_comments(std::string_view text) {
    std::string kept;
    while (!text.empty()) {
        std::size_t length = 1;
        if (text.starts_with("//")) {
            length = std::min(text.find('\n'), text.size());
        } else if (text.starts_with("/*")) {
            length = std::min(text.find("*/", 2), text.size() - 2) + 2;
            kept.append(1, ' ').append(std::ranges::count(text.substr(0, length), '\n'), '\n');
        } else {
            // No-break spaces come with text that is pasted from the web, and ^Z from DOS.
            length = text.starts_with("\xC2\xA0") ? 2 : 1;
            kept += length == 2 || text[0] == '\x1A' || text[0] == '\0' ? ' ' : text[0];
        }
        text.remove_prefix(length);
    }
    return kept;
}

bool is_in_names(char letter) noexcept {
    return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
           (letter >= '0' && letter <= '9') || letter == '_' || letter == '$';
}

/// Where the = is, if the text starts with an opcode.
std::size_t equals_after_name(std::string_view text) {
    std::size_t end = 0;
    while (end < text.size() && is_in_names(text[end])) {
        ++end;
    }
    const auto next = end == 0 ? none : text.find_first_not_of(blanks, end);
    return next != none && text[next] == '=' ? next : none;
}

/// A value may hold blanks, so it runs up to whatever starts next.
std::size_t end_of_value(std::string_view text) {
    for (std::size_t at = 0; at < text.size(); ++at) {
        const auto rest = text.substr(at);
        const bool follows_blank = at > 0 && (text[at - 1] == ' ' || text[at - 1] == '\t');
        if (rest.starts_with('<') ||
            (follows_blank && (rest.starts_with("#include") || rest.starts_with("#define") ||
                               equals_after_name(rest) != none))) {
            return at;
        }
    }
    return text.size();
}

std::string_view unquoted(std::string_view text) {
    return text.size() >= 2 && text.starts_with('"') && text.ends_with('"')
               ? text.substr(1, text.size() - 2)
               : text;
}

class Reader {
public:
    Reader(const fs::path& path, Losses& losses, const std::function<void(Region&)>& take)
        : folder_(path.parent_path()), losses_(losses), take_(take), place_(path.string()) {}

    void read(std::string_view text, const std::string& name, int depth) {
        spend(text.size());
        const std::string plain = without_comments(text);
        int number = 0;
        for (std::string_view line : split(plain, '\n')) {
            ++number;
            if (!trim(line).empty()) {
                place_ = fmt::format("{}:{}", name, number);
            }
            while (!(line = trim(line)).empty()) {
                line.remove_prefix(line.starts_with('<')          ? header(line)
                                   : line.starts_with("#define")  ? define(line)
                                   : line.starts_with("#include") ? include(line, depth)
                                                                  : opcode(line));
            }
        }
    }

    void end_region() {
        if (level_ != region) {
            return;
        }
        Region::Opcodes all;
        for (int level = region; level >= control; --level) {
            all.insert(levels_[level].begin(), levels_[level].end());
        }
        inherited_ += all.size() + 16;
        if (inherited_ > most_inherited) {
            fail("there are too many regions");
        }
        Region whole(std::move(all));
        take_(whole);
    }

private:
    enum Level { control, global, master, group, region, other };

    [[noreturn]] void fail(std::string_view message) const {
        throw std::runtime_error(fmt::format("{}: {}", place_, message));
    }

    void spend(std::size_t bytes) {
        spent_ += bytes;
        if (spent_ > most_text) {
            fail(fmt::format("with what it includes and defines, it is over {} MB",
                             most_text >> 20));
        }
    }

    /// The longest name wins, so that $KEY does not spoil $KEY2.
    std::string expand(std::string_view text) {
        std::string out(text.substr(0, std::min(text.find('$'), longest_value + 1)));
        text.remove_prefix(out.size());
        while (!text.empty() && out.size() <= longest_value) {
            auto found = defined_.end();
            for (std::size_t length = text[0] == '$' ? std::min(text.size(), longest_name) : 0;
                 length > 1 && found == defined_.end(); --length) {
                found = defined_.find(text.substr(0, length));
            }
            out += found == defined_.end() ? text.substr(0, 1) : found->second;
            text.remove_prefix(found == defined_.end() ? 1 : found->first.size());
        }
        if (out.size() > longest_value) {
            fail(fmt::format("a value is longer than {} characters", longest_value));
        }
        spend(out.size());
        return out;
    }

    /// These give the length of what they read.
    std::size_t header(std::string_view line) {
        constexpr std::array<std::string_view, other> names{"control", "global", "master", "group",
                                                            "region"};
        const auto end = line.find('>');
        if (end == none) {
            fail("a header such as <region> has no >");
        }
        end_region();
        const std::string name = lower_case(trim(line.substr(1, end - 1)));
        level_ = static_cast<Level>(std::ranges::find(names, name) - names.begin());
        if (level_ == other) {
            losses_.add("header",
                        name == "effect" || name == "curve" ? '<' + name + '>' : "of other kinds");
        }
        for (int level = level_; level_ != control && level < other; ++level) {
            levels_[level].clear();
        }
        return end + 1;
    }

    std::size_t define(std::string_view line) {
        const auto start = line.find_first_not_of(blanks, std::string_view("#define").size());
        const auto end = line.find_first_of(blanks, start);
        if (end == none || line[start] != '$' || end - start > longest_name) {
            fail("write #define $NAME VALUE");
        }
        const std::size_t length = end_of_value(line.substr(end));
        std::string value = expand(trim(line.substr(end, length)));
        defined_[std::string(line.substr(start, end - start))] = std::move(value);
        return end + length;
    }

    std::size_t include(std::string_view line, int depth) {
        const auto start = line.find('"');
        const auto end = start == none ? none : line.find('"', start + 1);
        if (end == none) {
            fail("write #include \"FILE\"");
        }
        if (depth == deepest_include || ++includes_ > most_includes) {
            fail("there are too many #includes; does a file include itself?");
        }
        const std::string name = expand(line.substr(start + 1, end - start - 1));
        const auto path = find_file(folder_, name);
        if (!path) {
            fail(fmt::format("there is no file \"{}\" to include", name));
        }
        std::string here = place_;
        read(read_text_file(*path, most_text), path->string(), depth + 1);
        place_ = std::move(here);
        return end + 1;
    }

    std::size_t opcode(std::string_view line) {
        const auto equals = equals_after_name(line);
        if (equals == none) {
            losses_.add("stray word");
            return std::min(line.find_first_of(" \t<"), line.size());
        }
        const std::size_t length = end_of_value(line.substr(equals + 1));
        std::string name = lower_case(expand(trim(line.substr(0, equals))));
        for (const auto& [old, usual] : aliases) {
            if (name == old) {
                name = usual;
            }
        }
        Region::Value value{expand(unquoted(trim(line.substr(equals + 1, length))))};
        value.source.reserve(place_.size() + 2 + name.size());
        value.source.append(place_).append(": ").append(name);
        if (level_ != other) {
            Region::Opcodes& opcodes = levels_[level_];
            if (name == "key") {
                opcodes["lokey"] = opcodes["hikey"] = opcodes["pitch_keycenter"] = value;
            } else {
                opcodes.insert_or_assign(std::move(name), std::move(value));
            }
            if (opcodes.size() > most_opcodes) {
                fail(fmt::format("a header has more than {} opcodes", most_opcodes));
            }
        }
        return equals + 1 + length;
    }

    fs::path folder_;
    Losses& losses_;
    const std::function<void(Region&)>& take_;
    std::array<Region::Opcodes, other> levels_;
    Level level_ = global;
    std::map<std::string, std::string, std::less<>> defined_;
    std::string place_;
    std::size_t spent_ = 0;
    std::size_t inherited_ = 0;
    int includes_ = 0;
};

} // namespace

std::optional<std::string> Region::text(std::string_view opcode) {
    const auto found = opcodes_.find(opcode);
    if (found == opcodes_.end()) {
        return std::nullopt;
    }
    asked_.emplace(opcode);
    return found->second.text.empty() ? std::nullopt : std::optional(found->second.text);
}

void Region::refuse(std::string_view opcode, std::string_view wanted) const {
    const Value& value = opcodes_.find(opcode)->second;
    throw std::runtime_error(
        fmt::format("{} must be {}, not \"{}\"", value.source, wanted, value.text));
}

std::optional<double> Region::number(std::string_view opcode, double low, double high) try {
    const auto word = text(opcode);
    return word ? std::optional(std::clamp(parse_real(*word, -1e30, 1e30, opcode), low, high))
                : std::nullopt;
} catch (const std::runtime_error&) {
    refuse(opcode, "a number");
}

std::optional<int> Region::note(std::string_view opcode) try {
    const auto word = text(opcode);
    if (const auto named = wave::scientific_note(word.value_or("")); named || !word) {
        return named;
    }
    return static_cast<int>(*number(opcode, -1, 127));
} catch (const std::runtime_error&) {
    refuse(opcode, "a note, such as 60 or c4");
}

std::vector<std::string> Region::unasked() const {
    std::vector<std::string> names;
    for (const auto& [name, value] : opcodes_) {
        if (!asked_.contains(name)) {
            names.push_back(name);
        }
    }
    return names;
}

void read_regions(std::string_view text, const fs::path& path, Losses& losses,
                  const std::function<void(Region&)>& take) {
    Reader reader(path, losses, take);
    reader.read(text, path.string(), 0);
    reader.end_region();
}

std::optional<fs::path> find_file(const fs::path& folder, std::string name) {
    std::ranges::replace(name, '\\', '/');
    fs::path path = folder;
    std::error_code error;
    for (const fs::path& part : fs::path(name)) {
        fs::path next = path / part;
        if (!fs::exists(next, error)) {
            for (fs::directory_iterator entry(path.empty() ? "." : path, error);
                 !error && entry != fs::directory_iterator(); entry.increment(error)) {
                if (lower_case(entry->path().filename().string()) == lower_case(part.string())) {
                    next = path / entry->path().filename();
                }
            }
        }
        path = next;
    }
    return fs::is_regular_file(path, error) ? std::optional(path) : std::nullopt;
}

} // namespace midrow::sfz
