#include "midrow/app/columns.hpp"

namespace midrow {
namespace {

Fields used_in(const Pattern& pattern, int track) {
    Fields fields;
    for (int row = 0; row < pattern.rows(); ++row) {
        const Cell& cell = pattern.cell(row, track);
        for (const Field field :
             {Field::pan, Field::delay, Field::length, Field::effect1, Field::effect2}) {
            if (has_field(cell, field)) {
                fields.set(field);
            }
        }
    }
    return fields;
}

} // namespace

Fields Columns::used(const Song& song, int track) {
    Fields fields;
    patterns_.resize(song.patterns.size());
    for (std::size_t number = 0; number < patterns_.size(); ++number) {
        Usage& usage = patterns_[number];
        if (usage.pattern != song.patterns[number]) {
            usage.pattern = song.patterns[number];
            usage.tracks.assign(usage.pattern->tracks(), std::nullopt);
        }
        if (track < usage.pattern->tracks()) {
            auto& known = usage.tracks[track];
            known = known ? *known : used_in(*usage.pattern, track);
            fields |= *known;
        }
    }
    return fields;
}

Fields Columns::shown(const Document& document, int track, const Settings& settings) {
    Fields fields = used(document.song(), track);
    fields |= {Field::instrument, Field::velocity};
    // A played part is wide already, and seldom has effects.
    if (!fields.has(Field::length) || fields.has(Field::effect2)) {
        fields.set(Field::effect1);
    }
    fields |= settings.shown_columns;
    for (const Field field : all_fields) {
        fields.set(field, fields.has(field) && !settings.hidden_columns.has(field));
    }
    fields.set(Field::note);
    if (track == document.cursor().track) {
        fields.set(document.cursor().field);
    }
    return fields;
}

} // namespace midrow
