#pragma once

#include "midrow/app/session.hpp"
#include "midrow/formats/files.hpp"
#include "midrow/song/lane_notation.hpp"
#include "midrow/song/notation.hpp"
#include "midrow/song/text.hpp"

#include <doctest/doctest.h>
#include <fmt/core.h>

namespace midrow {

/// A folder that goes with its test.
struct Scratch {
    Scratch() { std::filesystem::create_directories(path); }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch() { std::filesystem::remove_all(path); }

    [[nodiscard]] Folders folders() const { return {path, path}; }

    std::filesystem::path path =
        std::filesystem::temp_directory_path() / ("midrow-" + Journal::new_id());
};

/// A session on a pattern of eight rows and two tracks. Instrument 3 is drums.
struct Desk : Session {
    explicit Desk(std::string_view cells = "", Folders user_folders = {})
        : Session(std::move(user_folders)) {
        const auto text =
            fmt::format("format = 1\n[[instrument]]\n[[instrument]]\nchannel = 2\n[[instrument]]\n"
                        "channel = 10\n[[pattern]]\nrows = 8\ntracks = 2\ncells = '''\n{}'''\n",
                        cells);
        add_song({Document(read_song(text, "test").song)});
        editing = true;
    }

    /// Runs commands with semicolons between them, and gives the rows of the cursor's pattern.
    std::string after(std::string_view lines) {
        for (const auto line : split(lines, ';')) {
            run(line);
        }
        return rows();
    }

    [[nodiscard]] std::string rows() const {
        const Pattern& pattern = document().pattern();
        std::string text;
        for (int row = 0; row < pattern.rows(); ++row) {
            text += pattern.row(row).empty()
                        ? ""
                        : fmt::format("{:02X} | {}\n", row, cells_text(pattern.row(row)));
        }
        for (const LaneEvent& each : pattern.lane()) {
            text += lane_event_text(each) + '\n';
        }
        return text;
    }

    std::string said() {
        std::string text;
        for (const Notice& notice : take_notices()) {
            text = notice.text;
        }
        return text;
    }

    /// Runs a command that must ask, and gives the answer with that key.
    void answer(const std::function<void()>& act, std::string_view key) {
        try {
            act();
            FAIL("there was no question");
        } catch (const Question& question) {
            const auto found = std::ranges::find(question.answers, key, &Question::Answer::key);
            REQUIRE(found != question.answers.end());
            found->act();
            publish();
        }
    }
};

} // namespace midrow
