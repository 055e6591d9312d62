#include "module.hpp"

#ifdef MIDROW_HAS_LIBMD
#include <sha2.h>
#endif

namespace midrow::bscm {

std::optional<std::string> sha256([[maybe_unused]] std::string_view bytes) {
#ifdef MIDROW_HAS_LIBMD
    SHA2_CTX context;
    SHA256Init(&context);
    SHA256Update(&context, reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
    std::array<std::uint8_t, hash_bytes> digest{};
    SHA256Final(digest.data(), &context);
    return std::string(digest.begin(), digest.end());
#else
    return std::nullopt;
#endif
}

} // namespace midrow::bscm
