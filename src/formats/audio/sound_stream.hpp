#pragma once

#include <sndfile.h>

#include <algorithm>
#include <memory>
#include <string>

namespace midrow {

struct CloseSound {
    void operator()(SNDFILE* file) const noexcept { sf_close(file); }
};
using SoundFile = std::unique_ptr<SNDFILE, CloseSound>;

/// Bytes for libsndfile to read or write. It must outlive the file that it opens.
class SoundStream {
public:
    virtual ~SoundStream() = default;

    /// Throws libsndfile's reason.
    [[nodiscard]] SoundFile open(int mode, SF_INFO& info);
    /// libsndfile draws it from the clock, and each page holds it.
    void fix_ogg_serial_number();

protected:
    [[nodiscard]] virtual sf_count_t size() const = 0;
    virtual sf_count_t read_at(sf_count_t place, char* bytes, sf_count_t count) = 0;
    virtual sf_count_t write_at(sf_count_t place, const char* bytes, sf_count_t count) = 0;

private:
    sf_count_t place_ = 0;
};

class MemoryStream final : public SoundStream {
public:
    explicit MemoryStream(std::string initial = {}) : bytes(std::move(initial)) {}

    std::string bytes;

private:
    [[nodiscard]] sf_count_t size() const override { return std::ssize(bytes); }
    sf_count_t read_at(sf_count_t place, char* out, sf_count_t count) override {
        return place < size() ? static_cast<sf_count_t>(bytes.copy(out, count, place)) : 0;
    }
    sf_count_t write_at(sf_count_t place, const char* in, sf_count_t count) override {
        bytes.resize(std::max(size(), place + count));
        std::copy_n(in, count, &bytes[place]);
        return count;
    }
};

} // namespace midrow
