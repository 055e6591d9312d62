#include "midrow/song/cell.hpp"

namespace midrow {

void copy_field(const Cell& from, Cell& to, Field field) noexcept {
    switch (field) {
    case Field::note:
        to.note = from.note;
        break;
    case Field::instrument:
        to.instrument = from.instrument;
        break;
    case Field::velocity:
        to.velocity = from.velocity;
        break;
    case Field::pan:
        to.pan = from.pan;
        break;
    case Field::delay:
        to.delay = from.delay;
        break;
    case Field::length:
        to.length = from.length;
        break;
    case Field::effect1:
        to.effects[0] = from.effects[0];
        break;
    case Field::effect2:
        to.effects[1] = from.effects[1];
        break;
    }
}

bool has_field(const Cell& cell, Field field) noexcept {
    Cell alone;
    copy_field(cell, alone, field);
    return !alone.empty();
}

} // namespace midrow
