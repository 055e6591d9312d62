#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace midrow {

/// An error whose message already starts with its file and line.
struct LineError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Reads a TOML table that a person may have edited. Every mistake is thrown as a LineError.
class TomlTable {
public:
    /// `text` is UTF-8; `name` is for messages.
    TomlTable(std::string_view text, const std::string& name);

    [[nodiscard]] bool has(std::string_view key) const;
    [[nodiscard]] bool has_number(std::string_view key) const;
    [[nodiscard]] std::vector<std::string> keys() const;
    [[nodiscard]] std::string text(std::string_view key, const std::string& absent = {});
    [[nodiscard]] bool flag(std::string_view key, bool absent = false);
    [[nodiscard]] std::optional<int> integer(std::string_view key, int low, int high);
    [[nodiscard]] std::optional<double> real(std::string_view key, double low, double high);
    [[nodiscard]] std::vector<int> integers(std::string_view key, int low, int high);
    [[nodiscard]] std::optional<TomlTable> table(std::string_view key);
    /// The tables written as [[key]].
    [[nodiscard]] std::vector<TomlTable> tables(std::string_view key);
    /// Calls `read` on each line of a string. What it throws gets that line's number.
    void each_line(std::string_view key, const std::function<void(std::string_view)>& read);

    /// Refuses any key that was not asked for: a misspelt one would be lost in silence.
    void refuse_other_keys() const;
    /// At the key's line, or the table's if the key is absent.
    [[noreturn]] void fail(std::string_view key, std::string_view message) const;

private:
    struct Source;
    explicit TomlTable(std::shared_ptr<const Source> source) : source_(std::move(source)) {}

    std::shared_ptr<const Source> source_;
    std::set<std::string, std::less<>> asked_;
};

} // namespace midrow
