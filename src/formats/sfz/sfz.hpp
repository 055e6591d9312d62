#pragma once

#include "midrow/formats/instrument_file.hpp"

#include <functional>
#include <map>
#include <set>

/// SFZ, a text file that maps audio files to keys.
namespace midrow::sfz {

/// The first line of a file that Midrow wrote, and so may write again.
inline constexpr std::string_view signature = "// Written by Midrow";
/// With what it includes and defines.
inline constexpr std::size_t most_text = std::size_t{32} << 20;

[[nodiscard]] LoadedInstrument import_instrument(std::string_view text,
                                                 const std::filesystem::path& path);
[[nodiscard]] std::vector<NewFile>
export_instrument(const Instrument& instrument, const std::filesystem::path& path, Losses& losses);

/// A region's opcodes, with those that it inherits. It knows which of them have been asked for.
class Region {
public:
    struct Value {
        std::string text;
        std::string source; ///< The file, the line and the opcode that gave it.
    };
    using Opcodes = std::map<std::string, Value, std::less<>>;

    explicit Region(Opcodes opcodes) : opcodes_(std::move(opcodes)) {}

    [[nodiscard]] std::optional<std::string> text(std::string_view opcode);
    /// Brought into the range, as players do. What is no number is thrown.
    [[nodiscard]] std::optional<double> number(std::string_view opcode, double low, double high);
    /// A number or a name, from -1.
    [[nodiscard]] std::optional<int> note(std::string_view opcode);
    [[nodiscard]] std::vector<std::string> unasked() const;

private:
    [[noreturn]] void refuse(std::string_view opcode, std::string_view wanted) const;

    Opcodes opcodes_;
    std::set<std::string, std::less<>> asked_;
};

/// Follows #define and #include, and hands over each region in turn.
void read_regions(std::string_view text, const std::filesystem::path& path, Losses& losses,
                  const std::function<void(Region&)>& take);
/// A path as a Windows user wrote it: with backslashes, and in any case. Only a regular file.
[[nodiscard]] std::optional<std::filesystem::path> find_file(const std::filesystem::path& folder,
                                                             std::string name);

/// What SFZ gives each region, and Midrow the whole sampler: envelope, filter and vibrato.
[[nodiscard]] Sampler read_playback(Region& region, bool is_one_shot, bool has_sustain_loop,
                                    Losses& losses);
[[nodiscard]] std::string write_playback(const Sampler& sampler, Losses& losses);

} // namespace midrow::sfz
