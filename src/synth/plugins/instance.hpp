#pragma once

#include "recipe.hpp"

namespace midrow::plugins {

/// What differs between the standards. It is made and destroyed under a `Guard`.
class Instance {
public:
    virtual ~Instance() = default;

    /// For every port that holds floats. It connects the others itself.
    virtual void connect(std::uint32_t port, float* values) noexcept = 0;
    virtual void activate() = 0;
    virtual void send(midi::Message /*message*/, int /*frame*/) noexcept {}
    virtual void run(int frames) noexcept = 0;
};

/// These load other people's code with no protection, so they are for the child process.
void describe_ladspa(const std::string& file, const Request& request, const RecipeSink& sink);
void describe_lv2(const std::string& bundle, const Request& request, const RecipeSink& sink);

[[nodiscard]] std::unique_ptr<Instance> make_ladspa(const Recipe& recipe, int rate);
[[nodiscard]] std::unique_ptr<Instance> make_lv2(const Recipe& recipe, int rate);
[[nodiscard]] bool offers_lv2_feature(std::string_view uri) noexcept;

[[nodiscard]] std::unique_ptr<Plugin> host(const Recipe& recipe, int rate);

} // namespace midrow::plugins
