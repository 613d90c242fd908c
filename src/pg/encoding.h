// Text between the database's encoding and the core's UTF-8. SQL_ASCII databases give their bytes
// no meaning, so these pass unchanged. All for the server's side of the boundary.
#pragma once

#include "pg/server.h"

#include "core/base/bytes.h"

namespace tpset::pg {

// The result is the argument itself, or a copy in the current memory context.
Bytes to_utf8(Bytes native);
Bytes from_utf8(Bytes utf8);

Bytes utf8_of_text(Datum datum);
Datum text_of_utf8(Bytes utf8);

// Whether both the database and the client have all these characters.
bool can_display(Bytes utf8);

// Core side: a copy in the current memory context, followed by a zero byte.
Bytes keep(Bytes bytes);

}  // namespace tpset::pg
