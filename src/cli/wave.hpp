#pragma once

#include "midrow/formats/instrument_file.hpp"
#include "midrow/formats/wave_edit.hpp"

#include <functional>

namespace CLI {
class App;
}

/// `midrow wave`, the multisample tool.
namespace midrow::cli {

void add_wave(CLI::App& app);

/// The file that an operation works on, and the zones in it.
struct WaveTarget {
    std::string file;
    std::vector<int> zones; ///< From 1.
    std::vector<std::string> notes;
    std::string out; ///< Empty to change the file itself.
    bool force = false;
    bool all = false; ///< Was asked for in so many words.
};

using WaveEdit = std::function<wave::Report(const wave::Zones&)>;
/// Keys and values as they were typed.
using WaveSettings = std::vector<std::pair<std::string, std::string>>;

/// Says the file's warnings.
[[nodiscard]] LoadedInstrument load_instrument(const std::string& path);
/// In their order in the file. All of them if none is named.
[[nodiscard]] std::vector<int> chosen_zones(const WaveTarget& target, const Sampler& sampler);

void wave_create(const WaveTarget& target, const std::vector<std::string>& sources,
                 const WaveSettings& settings);
void wave_add(const WaveTarget& target, const std::vector<std::string>& sources,
              const wave::Placement& placement);
void wave_remove(const WaveTarget& target);
void wave_spread(const WaveTarget& target);
void wave_edit(const WaveTarget& target, const WaveEdit& edit);
void wave_set(const WaveTarget& target, const WaveSettings& settings);
void wave_export(const WaveTarget& target, const std::string& format);
void wave_info(const WaveTarget& target, bool json);

struct WaveKey {
    std::string name;
    std::string help;
};

/// What `set` takes, as it is spelt in an option.
[[nodiscard]] std::vector<WaveKey> wave_keys();
/// Returns false if there is no such key, and throws at a wrong value.
bool set_wave_key(const std::string& key, const std::string& value, Instrument& instrument,
                  Sampler& sampler, const wave::Zones& zones);

} // namespace midrow::cli
