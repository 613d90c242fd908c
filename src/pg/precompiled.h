// The same as core/base/precompiled.h, for the files that talk to the server.
#include "core/base/precompiled.h"
#include "pg/server.h"
