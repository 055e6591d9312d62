// Debian's plugins, against the reference hosts. Each case says so if it lacks its packages.

#include "hosting.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <fstream>

using namespace midrow;
using namespace midrow::hosting;

namespace {

constexpr int rate = 44100;
constexpr int frames = 8192;

using Settings = std::vector<std::pair<std::string, float>>;

/// A different chord on each channel, in 16-bit steps.
Channels chords(int count) {
    Channels channels(count, std::vector<float>(frames));
    for (int channel = 0; channel < count; ++channel) {
        for (int frame = 0; frame < frames; ++frame) {
            const double sum = std::sin(frame * 0.05 * (channel + 1)) + std::sin(frame * 0.61);
            channels[channel][frame] = static_cast<float>(std::round(sum * 5000) / 32768);
        }
    }
    return channels;
}

void write_wave(const std::string& path, const Channels& channels) {
    std::ofstream file(path, std::ios::binary);
    const auto put = [&](int value, int bytes) {
        for (int byte = 0; byte < bytes; ++byte) {
            file.put(static_cast<char>(value >> (8 * byte)));
        }
    };
    const int width = 2 * static_cast<int>(channels.size());
    file << "RIFF";
    put(36 + width * frames, 4);
    file << "WAVEfmt ";
    for (const int field : {16, 1 | width << 15, rate, rate * width, width | 16 << 16}) {
        put(field, 4);
    }
    file << "data";
    put(width * frames, 4);
    for (int frame = 0; frame < frames; ++frame) {
        for (const std::vector<float>& channel : channels) {
            put(static_cast<int>(channel[frame] * 32768), 2);
        }
    }
}

std::vector<int> read_wave(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    const std::string bytes{std::istreambuf_iterator<char>(file), {}};
    std::vector<int> values;
    for (std::size_t at = bytes.find("data") + 8; at + 1 < bytes.size(); at += 2) {
        values.push_back(
            static_cast<std::int16_t>((bytes[at] & 0xFF) | (bytes[at + 1] & 0xFF) << 8));
    }
    return values;
}

[[maybe_unused]] bool has(const std::string& program, const std::string& file) {
    const bool is_there =
        std::filesystem::exists("/usr/bin/" + program) && std::filesystem::exists(file);
    if (!is_there) {
        MESSAGE("skipped: it needs ", program, " and ", file);
    }
    return is_there;
}

/// `command` turns in.wav into out.wav.
[[maybe_unused]] void compare(const std::string& id, const Settings& settings, int block,
                              const std::string& command) {
    INFO(id);
    const PluginInfo info = find_plugin(id, rate);
    const auto plugin = open_plugin(id, rate);
    for (const auto& [name, value] : settings) {
        plugin->set(info.find_control(name), value);
    }
    const Channels in = chords(info.inputs);
    const Channels ours = run(*plugin, in, info.outputs, frames, block);
    const Folder folder;
    write_wave(folder.path + "/in.wav", in);
    REQUIRE(std::system(fmt::format("cd '{}' && {} >log 2>&1", folder.path, command).c_str()) == 0);
    const std::vector<int> theirs = read_wave(folder.path + "/out.wav");
    REQUIRE(theirs.size() == ours.size() * frames);
    long worst = 0;
    for (std::size_t at = 0; at < theirs.size(); ++at) {
        const long step = std::lround(ours[at % ours.size()][at / ours.size()] * 32768);
        worst = std::max(worst, std::abs(step - theirs[at]));
    }
    CHECK(worst <= 1);
    CHECK(ours != in);
    CHECK(std::ranges::max(theirs) > 500);
}

} // namespace

#ifdef MIDROW_HAS_LADSPA
TEST_CASE("LADSPA effects sound as through applyplugin, within one 16-bit step") {
    const SearchPath path("LADSPA_PATH", std::nullopt);
    const std::string command = "applyplugin in.wav out.wav /usr/lib/ladspa/";
    if (has("applyplugin", "/usr/lib/ladspa/amp.so")) {
        compare("ladspa:1049", {{"Gain", 0.5F}}, 333, command + "amp.so amp_stereo 0.5");
        compare("ladspa:1041", {{"cutoff", 900}}, 1, command + "filter.so lpf 900");
        compare("ladspa:1043", {{"delay", 0.03F}, {"dry", 0.4F}}, 1024,
                command + "delay.so delay_5s 0.03 0.4");
    }
    if (has("applyplugin", "/usr/lib/ladspa/valve_1209.so")) {
        compare("ladspa:1209", {{"distortion_level", 0.5F}, {"distortion_character", 0.3F}}, 100,
                command + "valve_1209.so valve 0.5 0.3");
    }
}
#endif

#ifdef MIDROW_HAS_LILV
TEST_CASE("LV2 effects sound as through lv2apply, within one 16-bit step") {
    const SearchPath path("LV2_PATH", std::nullopt);
    const std::string command = "lv2apply -i in.wav -o out.wav ";
    if (has("lv2apply", "/usr/lib/lv2/eg-amp.lv2")) {
        const std::string uri = "http://lv2plug.in/plugins/eg-amp";
        compare("lv2:" + uri, {{"gain", -6}}, 333, command + "-c gain -6 " + uri);
    }
    if (has("lv2apply", "/usr/lib/lv2/mda.lv2")) {
        const std::string uri = "http://drobilla.net/plugins/mda/Overdrive";
        compare("lv2:" + uri, {{"drive", 0.6F}}, 1024, command + "-c drive 0.6 " + uri);
    }
}

TEST_CASE("real LV2 instruments are silent until they get a note") {
    const SearchPath path("LV2_PATH", std::nullopt);
    if (!has("lv2apply", "/usr/lib/lv2/mda.lv2") ||
        !has("lv2apply", "/usr/lib/lv2/eg-sampler.lv2")) {
        return;
    }
    for (const std::string id :
         {"lv2:http://drobilla.net/plugins/mda/DX10", "lv2:http://lv2plug.in/plugins/eg-sampler"}) {
        INFO(id);
        const int outputs = find_plugin(id).outputs;
        const auto plugin = open_plugin(id, rate);
        CHECK(std::ranges::max(run(*plugin, {}, outputs, frames).at(0)) == 0);
        plugin->send(midi::note_on(0, 60, 100), 10);
        CHECK(std::ranges::max(run(*plugin, {}, outputs, frames).at(0)) > 0.01F);
    }
}
#endif
