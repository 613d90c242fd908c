#include "maintain/kept/pending.h"

#include "maintain/kept/notes.h"
#include "maintain/kept/watch.h"

namespace tpset::maintain {

bool is_pending(const Extension &extension, const Record &record) {
    check_stack_depth();
    CHECK_FOR_INTERRUPTS();
    if (has_notes(record.notes) || !is_watched(extension, record))
        return true;
    for (const Record *below : pg::each<Record>(records_below(extension, record))) {
        if (is_pending(extension, *below))
            return true;
    }
    return false;
}

}  // namespace tpset::maintain
