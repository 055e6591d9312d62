#pragma once

#include <doctest/doctest.h>

// A layer's tests see only the libraries of the layers that it uses.
namespace midrow::test {

/// True, and said aloud, if what follows has to be skipped in this build.
inline bool lacks_sndfile() {
#ifdef MIDROW_HAS_SNDFILE
    return false;
#else
    MESSAGE("skipped: what needs SNDFILE, which this build lacks");
    return true;
#endif
}

inline bool lacks_fluidsynth() {
#ifdef MIDROW_HAS_FLUIDSYNTH
    return false;
#else
    MESSAGE("skipped: what needs FLUIDSYNTH, which this build lacks");
    return true;
#endif
}

} // namespace midrow::test
