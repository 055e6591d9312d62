#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace midrow {

/// Counts what a conversion could not carry over, so that each kind is reported once.
class Losses {
public:
    /// `noun` is singular and `detail` follows it: "note", "above B-9" gives "3 notes above B-9".
    void add(std::string_view noun, std::string_view detail = {}, long count = 1);

    /// One entry for each kind, in the order in which they were first met.
    [[nodiscard]] std::vector<std::string> list() const;
    /// The whole list as one message after `lead`, or no message if nothing was lost.
    [[nodiscard]] std::vector<std::string> report(std::string_view lead) const;

private:
    struct Kind {
        std::string noun;
        std::string detail;
        long count = 0;
    };

    std::vector<Kind> kinds_;
};

} // namespace midrow
