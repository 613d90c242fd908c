#include "checks.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
    return tpset::fuzz::check_reader(tpset::lineage::parse_binary, data, size);
}
